//! openPMD and QPAD output, imports, checkpoints and pictures.
