//! Writes files so that each is wholly old or wholly new.
