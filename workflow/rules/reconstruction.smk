# How much of the speech can be rebuilt, and from which contacts and frequencies?


include: "../wiring/reconstruction.smk"
