site_name: critplane
site_description: Multiaxial fatigue post-processor for finite-element results
site_dir: build/site
# So that the built pages open from a folder, without a server or a network.
use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [style.css]

nav:
  - Tutorial:
      - README.md
      - install.md
      - tutorial.md
      - gallery.md
      - upgrading.md
  - Guides:
      - guides/solvers.md
      - guides/reading.md
      - choosing.md
      - guides/estimates.md
      - guides/tests.md
      - guides/rotating.md
      - guides/strain-life.md
      - guides/support.md
      - guides/damage.md
      - guides/spectra.md
      - guides/vibration.md
      - guides/python.md
      - guides/report.md
      - guides/scale.md
  - Reference:
      - reference/commands.md
      - reference/jobs.md
      - reference/analyses.md
      - reference/warnings.md
      - reference/criteria.md
      - reference/materials.md
      - reference/formats.md
      - reference/tables.md
      - reference/api.md
      - reference/modules.md
  - Methods:
      - methods/search.md
      - methods/damage.md
      - methods/notch.md
      - methods/support.md
      - methods/vibration.md
      - methods/surface.md
      - validation.md
      - performance.md
      - development/architecture.md
      - development/building.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.superfences
  - toc: { permalink: true }

hooks: [tools/manual_examples.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_overloads: false
            members_order: source
            filters: ["!^_"]
            # An argument that needs no words has none.
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
