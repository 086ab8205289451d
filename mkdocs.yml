site_name: hppflow
site_description: Size, lay out and operate hybrid wind, solar and battery plants
theme:
  name: readthedocs
  highlightjs: false  # it would come from the network
  navigation_depth: 2
extra_css: [style.css]
hooks: [scripts/site_math.py]
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  anchors: warn

nav:
  - Quick start: index.md
  - Inputs:
      - Studies: study.md
      - Contracts: contracts.md
      - Your own files: files.md
      - Weather: weather.md
      - Coming from HyDesign: hydesign.md
  - Tasks:
      - Bidding: bidding.md
      - Risk and sensitivity: risk.md
      - Co-sizing: cosizing.md
      - Following a load: load-following.md
      - Hydrogen: hydrogen.md
      - Operating on forecasts: operating.md
      - Surrogates: surrogates.md
      - Layout: layout.md
      - Calibration: calibration.md
      - Control: control.md
      - Campaigns: campaigns.md
      - Clusters: cluster.md
      - Turbine and wake tables: tables.md
  - How far to trust it:
      - methods.md
      - validation.md
      - benchmarks.md
      - limits.md
  - Reference:
      - Commands: commands.md
      - Reports: reports.md
      - Keys: keys.md
      - python.md
      - contributing.md
