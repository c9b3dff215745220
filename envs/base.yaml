channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - numpy==2.4.6
      - pandas==3.1.2
      - pydantic==2.14.4
      - pyyaml==6.0.5
      - scipy==1.17.1
      # What those need. `make envs` writes this part, and all versions.
      - annotated-types==0.8.0
      - pydantic-core==2.50.5
      - python-dateutil==4.0.0
      - typing-extensions==4.16.0
      - typing-inspection==0.4.5
      - tzdata==2026.6
