//! Keeps an SAP ABAP system equal to a git ref.
