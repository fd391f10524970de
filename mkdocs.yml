site_name: seqlattice
site_dir: build/site
strict: true
hooks: [docs/site.py]
exclude_docs: "*.py"
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}

markdown_extensions: [admonition, pymdownx.highlight, pymdownx.superfences]

plugins: [search]
