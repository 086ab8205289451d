"""Synthetic files in publishers' layouts: what to read, with which keys, and the text."""

import json

import pandas as pd


def table(header, row, rows=26):
    hours = pd.date_range("2023-03-25", periods=rows, freq="h")
    return "\n".join(
        [header, *(row.format(t=t, n=n, m=n % 9 + 1, count=n + 1) for n, t in enumerate(hours))]
    )


POINTS = "".join(
    f"<Point><position>{n}</position><price.amount>{n}.5</price.amount></Point>" for n in (1, 3)
)
PVGIS_JSON = {
    "inputs": {
        "location": {"latitude": 23.5, "longitude": 68.5, "irradiance_time_offset": 0.2},
        "mounting_system": {"fixed": {"slope": {"value": 0}}},
    },
    "outputs": {
        "hourly": [{"time": f"20200601:0{h}10", "G(i)": 500.0, "Int": 0} for h in (6, 7, 8)]
    },
    "meta": {"inputs": {}},
}
PUBLISHED = {
    "entsoe.xml": (
        "price",
        {},
        '<?xml version="1.0" encoding="UTF-8"?><Publication_MarketDocument xmlns="urn:x">'
        "<TimeSeries><currency_Unit.name>EUR</currency_Unit.name><curveType>A03</curveType><Period>"
        "<timeInterval><start>2025-10-01T22:00Z</start><end>2025-10-01T23:00Z</end></timeInterval>"
        f"<resolution>PT15M</resolution>{POINTS}</Period></TimeSeries></Publication_MarketDocument>",
    ),
    "entsoe.csv": (
        "price",
        {},
        table(
            '"MTU (CET/CEST)","Area","Day-ahead Price [EUR/MWh]","Currency"',
            '"{t:%d.%m.%Y %H}:00 - {t:%d.%m.%Y} {m:02}:00","BZN|FI","{n}","EUR"',
            4,
        ),
    ),
    "smard.csv": (
        "price",
        {},
        table(
            "Datum von;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Belgien [€/MWh]",
            "{t:%d.%m.%Y %H:%M};{n},5;-",
            4,
        ),
    ),
    "energinet.csv": (
        "price",
        {},
        table("HourUTC;PriceArea;SpotPriceEUR", "{t};DK1;{n},5\n{t};DK2;{m},5", 3),
    ),
    "iex.csv": (
        "price",
        {},
        table(
            "Market Snapshot\nDate,Hour,Time Block,MCV (MW),MCP (Rs/MWh) *",
            "{t:%d-%m-%Y},{m},{t:%H}:00 - {m:02}:00,50,{n}.00",
            4,
        ),
    ),
    "blocks.csv": (
        "load_mw",
        {"timezone": "Asia/Kolkata"},
        table("Date,Block,Demand\n,,kW", "25-Mar-23,{count},{n}", 96),
    ),
    "unix.csv": ("price", {}, "time,price\n1700002800,1\n1700006400,2\n1700010000,3"),
    "serials.csv": ("price", {"timezone": "UTC"}, "time,price\n45000.0,1\n45000.0416667,2"),
    "wind.srw": (
        "weather",
        {"timezone": "UTC"},
        "1,a,b,c,2012,23.5,68.5,10,1,8760\nabout\nTemperature,Speed\nC,m/s\n80,100"
        + "\n20,7" * 8760,
    ),
    "toolkit.csv": (
        "weather",
        {},
        table(
            "SiteID,7,Site Timezone,5,Data Timezone,0,Longitude,68.5,Latitude,23.5\n"
            "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),surface air pressure (Pa)",
            "{t:%Y,%m,%d,%H},30,{m}.5,99000",
            3,
        ),
    ),
    "mast.dat": (
        "weather",
        {"timezone": "UTC"},
        table(
            '"TOA5","mast"\n"TIMESTAMP","RECORD","WS_100m_Avg"\n"TS","RN","m/s"\n"","","Avg"',
            '"{t}",{n},{m}.5',
            3,
        ),
    ),
    "open-meteo.csv": (
        "weather",
        {},
        table(
            "latitude,longitude,utc_offset_seconds\n23.5,68.5,19800\n\n"
            "time,wind_speed_100m (km/h),shortwave_radiation (W/m²)",
            "{t:%Y-%m-%dT%H:%M},3{n},0",
            3,
        ),
    ),
    "era5.csv": (
        "weather",
        {},
        table("valid_time,u100,v100,t2m,ssrd,latitude,longitude", "{t},6,{m},290,0,23.5,68.5", 3),
    ),
    "ninja.csv": (
        "wind_mw",
        {},
        table("# Renewables.ninja Wind\ntime,electricity", "{t:%Y-%m-%d %H:%M},{n}", 3),
    ),
    "nsrdb.csv": (
        "weather",
        {},
        table(
            "Source,Latitude,Longitude,Time Zone\nNSRDB,23.5,68.5,5.5\n"
            "Year,Month,Day,Hour,Minute,GHI,Wind Speed,Temperature",
            "{t:%Y,%m,%d,%H},30,0,{m},20",
            3,
        ),
    ),
    "tmy3.csv": (
        "weather",
        {},
        table(
            "1,a,b,5.5,23.5,68.5,10\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),Wspd (m/s)",
            "{t:%m/%d/%Y},{m:02}:00,0,{m}",
            3,
        ),
    ),
    "weather.epw": (
        "weather",
        {},
        table(
            "LOCATION,a,b,c,d,1,23.5,68.5,5.0,10\n" + "COMMENTS\n" * 6 + "DATA PERIODS,1,1,Data",
            "{t:%Y,%m,%d},{m},60,?,25,9,50,99000,0,0,0,0,0,0,0,0,0,0,180,4",
            3,
        ),
    ),
    "pvgis.csv": (
        "solar_mw",
        {},
        table(
            "Latitude (decimal degrees):\t23.5\nLongitude (decimal degrees):\t68.5\n"
            "Slope: 0 deg.\ntime,P,Gb(i),Gd(i),Gr(i)",
            "{t:%Y%m%d:%H}10,{n},0.0,0.0,0.0",
            3,
        ),
    ),
    "pvgis.json": ("weather", {}, json.dumps(PVGIS_JSON)),
    "pvsyst.csv": (
        "solar_mw",
        {"timezone": "UTC"},
        table("PVSYST v7\n\ndate;GlobInc;E_Grid\n ;W/m²;kW", "{t:%d/%m}/90 {t:%H:%M};0;{n},5", 3),
    ),
}
