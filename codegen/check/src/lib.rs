//! The five static analyses of Scade 6.
