# For conda and Binder. The versions are those of requirements.txt, so the two cannot differ.
name: latentnlp
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
