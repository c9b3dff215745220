channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - numpy==2.4.6
      - pandas==3.1.2
      - pydantic==2.14.4
      - scipy==1.17.1
      - torch==2.13.0
      # What those need. `make envs` writes this part, and all versions.
      - annotated-types==0.8.0
      - filelock==4.6.2
      - fsspec==2026.9.0
      - jinja2==3.1.6
      - markupsafe==3.0.4
      - mpmath==1.3.0
      - networkx==3.6.1
      - pydantic-core==2.50.5
      - python-dateutil==4.0.0
      - setuptools==84.2.1
      - sympy==1.14.0
      - typing-extensions==4.16.0
      - typing-inspection==0.4.5
      - tzdata==2026.6
