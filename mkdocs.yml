# The manual as a site with a search box. ./run docs builds it, and the C++ reference within it.
site_name: gr-diffmimo
site_dir: build/site
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
nav:
  - Contents: README.md
  - Tutorials: tutorials.md
  - How it works:
      - why.md
      - how-it-works.md
      - performance.md
      - papers.md
      - glossary.md
  - Reference:
      - installing.md
      - command-line.md
      - settings.md
      - codes.md
      - blocks.md
      - radios.md
      - air-format.md
      - diffmimo.sigmf-ext.md
      - architecture.md
