# Which files and options each job of the keywords analysis needs.
