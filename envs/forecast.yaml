channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - numpy=2.4.6
  - pandas=3.1.2
  - pydantic=2.14.4
  - scipy=1.17.1
  - pip
  - pip:
      - torch==2.13.0
