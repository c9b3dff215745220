channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - numpy=2.4.6
  - pandas=3.1.2
  - pydantic=2.14.4
  - pyyaml=6.0.5
  - scipy=1.17.1
  - pip
  - pip:
      - edfio==0.4.18
      - mne==1.13.2
      - mne-bids==0.20.0
      - pymatreader==1.3.2
      - pymef==1.4.8
      - pynwb==4.2.0
      - pystoi==0.4.1
      - torch==2.13.0
