#![allow(dead_code)]
use crate::{widgets::code::Listing, workspace::checking::Problem};
use std::{path::PathBuf, sync::Arc};
use syncline_model::{ElementId, diagnostic::Diagnostic, graph::Model};
pub const DEFAULT_FOLDER: &str = "generated";
pub struct Request {
    pub model: Arc<Model>,
    /// Where the model's file is.
    pub folder: PathBuf,
    pub load_diagnostics: Vec<Diagnostic>,
}

pub struct Product {
    pub files: Vec<File>,
    pub verdict: String,
}

pub struct File {
    pub name: String,
    pub listing: Listing,
    /// Lines, from 0, each with an element that it computes. A line may have several, the main one first.
    pub origins: Vec<(usize, ElementId)>,
}

pub struct Failure {
    pub verdict: &'static str,
    pub problems: Vec<Problem>,
}

impl Request {
    pub fn generate(&self) -> Result<Product, Failure> {
        Err(Failure { verdict: "Generation is not available yet.", problems: Vec::new() })
    }
    pub fn validate(&self) -> Result<Product, Failure> {
        self.generate()
    }
}
