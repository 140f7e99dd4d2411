usage:
  mandatory-flags:
    desc: Install the latentecon library of the same release beside Snakemake, with `pip install` and this repository's URL.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: false
