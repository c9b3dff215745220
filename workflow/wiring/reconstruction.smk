# Which files and options each job of the reconstruction analysis needs.
