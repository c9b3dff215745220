# Which files and options each job of the forecast analysis needs.
