# Build with `mkdocs build --strict`, after `pip install -e ".[docs]"`. The site needs nothing from the internet.
site_name: GeoWave
site_description: Wavelet-based geostatistical simulation for PyVista, VTK and ParaView
use_directory_urls: false # so that links also work when the pages are opened as files

theme:
  name: material
  font: false
  palette: { primary: blue grey, accent: deep orange }
  features: [content.code.copy, navigation.footer, navigation.tabs]
extra: { generator: false }
extra_css: [manual.css]
exclude_docs: /hooks/

hooks: [docs/hooks/equations.py, docs/hooks/gallery.py, docs/hooks/reference.py]

markdown_extensions:
  - def_list
  - md_in_html
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorials:
      - You have drillholes: drillholes.md
      - You have a training image: start.md
      - You have assays:
          - assays.md
          - resources.md
  - Gallery: [] # filled by docs/hooks/gallery.py
  - How-to:
      - Read tables: tables.md
      - Read and write other files: files.md
      - Lay out a grid and a domain: domains.md
      - Control wavesim: controls.md
      - Check the realisations: judging.md
      - View a model: viewing.md
      - Run large ensembles: large.md
      - Work from the shell: shell.md
      - Work in ParaView: paraview.md
      - Upgrade from 0.2.0: upgrading.md
  - Methods:
      - pgsim.md
      - wavesim.md
      - variograms.md
      - gaussian.md
      - measurements.md
  - Reference:
      - conventions.md
      - glossary.md
      - bibliography.md
      - api.md
      - Functions and classes: [] # filled by docs/hooks/reference.py
  - Development:
      - architecture.md
      - contributing.md
