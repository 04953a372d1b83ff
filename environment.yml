# conda env create --file environment.yml && conda activate baryrom && snakemake --cores 8
name: baryrom
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
