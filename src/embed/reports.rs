//! Descriptions of a program and of a run, in the layouts of gawk.
