channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - jinja2=3.1.6
  - nilearn=0.13.1
  - numpy=2.4.6
  - pandas=3.1.2
  - pydantic=2.14.4
  - pyyaml=6.0.5
  - pip
  - pip:
      - matplotlib==3.11.2
      - seaborn==0.13.2
