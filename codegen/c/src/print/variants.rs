//! Variants, which are tagged unions.
//!
//! ```text
//! typedef struct {
//!     Event_tag tag;
//!     union {
//!         int32_t Key;
//!         struct { int32_t arg1; int32_t arg2; } Move;
//!     } as;
//! } Event;
//! ```

use syncline_check::typed::{Constructor, Type};

use super::names::Names;
use super::scope::Scope;
use super::text::Text;

/// The way to each part of a variant: `tag`, `as.Key`, `as.Move.arg1`, `as.Move.arg2`.
pub fn members(ty: Type) -> Vec<String> {
    let (mut members, mut scope) = (vec!["tag".to_owned()], Scope::default());
    for constructor in with_arguments(ty) {
        let name = scope.claim(&constructor.name, |_| false);
        match constructor.arguments.len() {
            1 => members.push(format!("as.{name}")),
            count => members.extend((1..=count).map(|number| format!("as.{name}.arg{number}"))),
        }
    }
    members
}

fn with_arguments(ty: Type) -> impl Iterator<Item = &'static Constructor> {
    ty.constructors().iter().filter(|constructor| !constructor.arguments.is_empty())
}

impl Names<'_> {
    /// The member of the union that holds the arguments of a constructor.
    fn union_member(&self, ty: Type, constructor: &Constructor) -> &str {
        self.types[&ty].members[constructor.first_part as usize].split('.').nth(1).unwrap_or_default()
    }

    /// What stands between the braces of the structure.
    pub fn define_variant_members(&self, text: &mut Text, ty: Type, tag: Type) {
        text.line(format_args!("{};", self.declare(tag, "tag")));
        if with_arguments(ty).next().is_none() {
            return;
        }
        text.open("union {");
        for constructor in with_arguments(ty) {
            let name = self.union_member(ty, constructor);
            if let [only] = constructor.arguments[..] {
                text.line(format_args!("{};", self.declare(only, name)));
                continue;
            }
            text.open("struct {");
            for (&argument, number) in constructor.arguments.iter().zip(1..) {
                text.line(format_args!("{};", self.declare(argument, &format!("arg{number}"))));
            }
            text.close(format_args!("}} {name};"));
        }
        text.close("} as;");
    }
}
