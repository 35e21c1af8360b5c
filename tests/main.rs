//! End-to-end tests of the `syncline` command. They are one binary, so that they link once.

mod check;
mod convert;
mod docs;
mod explain;
mod files;
mod fmt;
mod generate;
mod hostile;
mod limits;
mod lustre;
mod rates;
mod reference;
mod render;
mod samples;
mod sim;
mod support;
mod variants;
