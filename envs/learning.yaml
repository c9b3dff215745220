channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - numpy=2.4.6
  - pandas=3.1.2
  - pydantic=2.14.4
  - scikit-learn=1.9.1
  - scipy=1.17.1
  - threadpoolctl=3.8.0
  - pip
  - pip:
      - rapidfuzz==4.0.1
      - torch==2.13.0
