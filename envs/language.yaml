channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - nltk=3.10.4
  - numpy=2.4.6
  - pandas=3.1.2
  - pydantic=2.14.4
  - pyyaml=6.0.5
  - scikit-learn=1.9.1
  - scipy=1.17.1
  - pip
  - pip:
      - huggingface-hub==2.8.0
      - safetensors==0.8.0
      - torch==2.13.0
      - transformers==5.27.1
      - wikipedia2vec==2.0.0
