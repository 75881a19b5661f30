# yaml-language-server: $schema=schemas/lab.schema.json
# Your laboratory's details, for every exhibit: mpe-bench report RUN --lab lab.yaml --out exhibit.pdf
name: Example Labs
address: [1 Example Road, Example Town]
# logo: logo.png                  # PNG, JPEG, GIF or SVG, beside this file
# accreditation: ISO/IEC 17025, certificate 0000.01
# signers:
#   - { name: A. Engineer, title: Test engineer }
#   - { name: B. Manager, title: Technical manager }
# standard_text: This report may be reproduced only in full, unless the laboratory approves otherwise in writing.
# uncertainty_db: 0.5             # expanded, with coverage_factor (2)
# guard_band_db: uncertainty      # or a number; without it, the decision rule is simple acceptance
# checked_sources: [...]           # report names the rule sources for you to check, and to list here
