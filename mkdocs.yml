# `make docs` builds the manual into build/site. The navigation is the list of pages in docs/README.md.
site_name: nestspec
site_description: Declarative modelling of plastic neural networks on the NEST simulator
site_dir: build/site
use_directory_urls: false  # so that the pages also open from a disk
hooks: [scripts/manual.py]
watch: [README.md, CONTRIBUTING.md, builder, nest_models, specs]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # its fonts would come from another host
  logo: assets/logo.svg
  favicon: assets/logo.svg
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, toggle: {icon: material/weather-night, name: Dark}}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, toggle: {icon: material/weather-sunny, name: Light}}
extra: {generator: false}
extra_css: [assets/manual.css]

markdown_extensions:
  - md_in_html
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as repository browsers do

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [builder]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
            line_length: 80
            members_order: source
            docstring_section_style: list
            # The filter's second half names the methods that only nestspec's own layers call.
            filters: ["!^_", "!^(reading|fragments|places_among|weight_file|keys)$"]
