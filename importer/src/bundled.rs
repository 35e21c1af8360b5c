//! The standard libraries that are built into the program.
//!
//! `stdlib/PACKAGE.scade` holds what the editions share, written for sized numbers. The legacy edition is derived
//! from it by [`without_sized_numbers`]. `stdlib/sc65/` and `stdlib/legacy/` hold what only one edition has.

use syncline_model::ast::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Edition {
    /// `$(SCADE)\libraries\libX`, on `int` and `real`.
    Legacy,
    /// `$(SCADE)\libraries\SC65\libX`, on sized numbers.
    Sc65,
}

impl Edition {
    pub fn dialect(self) -> Dialect {
        match self {
            Self::Legacy => Dialect::Legacy,
            Self::Sc65 => Dialect::Current,
        }
    }
}

/// One library in one edition. It uses no other library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BundledLibrary {
    /// Such as `libmath`.
    pub name: &'static str,
    pub edition: Edition,
}

struct Package {
    library: &'static str,
    name: &'static str,
    shared: &'static str,
    sc65: &'static str,
    legacy: &'static str,
}

macro_rules! package {
    ($library:literal, $name:literal $(, $edition:ident)*) => {{
        const SHARED: Package = Package {
            library: $library,
            name: $name,
            shared: include_str!(concat!("../stdlib/", $name, ".scade")),
            sc65: "",
            legacy: "",
        };
        Package { $($edition: include_str!(concat!("../stdlib/", stringify!($edition), "/", $name, ".scade")),)* ..SHARED }
    }};
}

const PACKAGES: [Package; 10] = [
    package!("libmath", "math", sc65, legacy),
    package!("libmath", "vect", sc65),
    package!("libmathext", "mathext", sc65, legacy),
    package!("libdigital", "digital", sc65, legacy),
    package!("libdigital", "truthtables"),
    package!("liblinear", "linear", sc65, legacy),
    package!("liblinear", "filters"),
    package!("libpwlinear", "pwlinear", sc65, legacy),
    package!("libpwlinear", "lut", legacy),
    package!("libverif", "verif"),
];

/// The library of this name, in any letter case.
pub(crate) fn library(edition: Edition, name: &str) -> Option<BundledLibrary> {
    libraries(edition).find(|library| library.name.eq_ignore_ascii_case(name))
}

pub fn libraries(edition: Edition) -> impl Iterator<Item = BundledLibrary> {
    PACKAGES
        .chunk_by(|a, b| a.library == b.library)
        .map(move |group| BundledLibrary { name: group[0].library, edition })
}

impl BundledLibrary {
    /// The names of its top-level packages.
    pub fn packages(self) -> impl Iterator<Item = &'static str> {
        self.members().map(|package| package.name)
    }

    /// Scade text in the dialect of its edition.
    pub fn text(self) -> String {
        let text_of = |package: &Package| {
            let (shared, own) = match self.edition {
                Edition::Legacy => (without_sized_numbers(package.shared), package.legacy),
                Edition::Sc65 => (package.shared.to_owned(), package.sc65),
            };
            format!("package {}\n\n{shared}\n{own}\nend;\n\n", package.name)
        };
        self.members().map(text_of).collect()
    }

    fn members(self) -> impl Iterator<Item = &'static Package> {
        PACKAGES.iter().filter(move |package| package.library == self.name)
    }
}

/// Shared text names its type variables for what they become here: `'F`, `'G` and `'R` are `real`, `'I` is `int`, and
/// `'N` and `'T` stay generic.
fn without_sized_numbers(text: &str) -> String {
    const REPLACEMENTS: [(&str, &[&str]); 5] = [
        ("", &["where 'F float", "where 'G float", "where 'R numeric", "where 'I integer"]),
        ("0.0", &["(0: 'R)"]),
        ("1.0", &["(1: 'R)"]),
        ("real", &["'F", "'G", "'R", "float64"]),
        ("int", &["'I", "int8", "int16", "int32", "int64"]),
    ];
    let pairs = REPLACEMENTS.iter().flat_map(|(new, olds)| olds.iter().map(move |old| (old, new)));
    pairs.fold(text.to_owned(), |text, (old, new)| text.replace(old, new))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn libraries_are_found_by_name_in_any_case() {
        assert_eq!(libraries(Edition::Sc65).count(), 6);
        assert_eq!(Vec::from_iter(library(Edition::Sc65, "LibMath").unwrap().packages()), ["math", "vect"]);
        assert_eq!(library(Edition::Sc65, "libsmlk"), None);
    }

    #[test]
    fn the_legacy_edition_has_no_sized_numbers() {
        for library in libraries(Edition::Legacy) {
            let text = library.text();
            for word in ["int8", "int16", "int32", "int64", "float", "integer"] {
                assert!(!text.contains(word), "{word} in {}", library.name);
            }
        }
    }
}
