# conda env create --file environment.yml && conda activate convexlab
name: convexlab
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
