//! Types, declarators and constant values in C.

use std::fmt::Write;

use syncline_check::typed::{Elements, Integer, Type, TypeKind, Value};

use super::names::{Names, is_state_type};
use super::text::Text;
use crate::Api;
use crate::value::{is_aggregate, is_imported, ordinal, part_count, part_type};

/// An initialiser that is longer is broken into lines.
const WIDTH: usize = 96;

/// The type of `<stdint.h>`.
pub fn exact_name(integer: Integer) -> String {
    let unsigned = match integer.bits {
        8 => "uint8_t",
        16 => "uint16_t",
        32 => "uint32_t",
        _ => "uint64_t",
    };
    unsigned[usize::from(integer.signed)..].to_owned()
}

/// The elements under all the dimensions of an array, and those dimensions as C writes them.
pub fn dimensions(mut ty: Type) -> (Type, String) {
    let mut bounds = String::new();
    while let Some((element, size)) = ty.as_array() {
        let _ = write!(bounds, "[{size}]");
        ty = element;
    }
    (ty, bounds)
}

/// Whether it is an array of arrays.
pub fn has_rows(ty: Type) -> bool {
    ty.as_array().is_some_and(|(element, _)| element.as_array().is_some())
}

/// Whether a value needs a macro of `<math.h>`.
pub fn is_unbounded(value: &Value) -> bool {
    match value {
        Value::Float(number) => !number.is_finite(),
        Value::Array(Elements::Repeated(element, _)) => is_unbounded(element),
        Value::Array(Elements::Listed(parts)) | Value::Struct(parts) | Value::Variant(_, parts) => {
            parts.iter().any(is_unbounded)
        }
        _ => false,
    }
}

fn integer_literal(integer: Integer, number: i128) -> String {
    match (integer.signed, integer.bits) {
        (true, bits @ (32 | 64)) if number == integer.min() => format!("INT{bits}_MIN"),
        (true, 64) if number < 0 => format!("-INT64_C({})", -number),
        (true, 64) => format!("INT64_C({number})"),
        (false, 64) => format!("UINT64_C({number})"),
        (true, _) => number.to_string(),
        (false, _) => format!("{number}u"),
    }
}

fn float_literal(number: f64, is_single: bool) -> String {
    let (sign, cast) = (if number < 0.0 { "-" } else { "" }, if is_single { "" } else { "(double)" });
    match number {
        _ if number.is_nan() => format!("{cast}NAN"),
        _ if number.is_infinite() => format!("{sign}{cast}INFINITY"),
        _ if is_single => format!("{:?}f", number as f32),
        _ => format!("{number:?}"),
    }
}

impl Names<'_> {
    /// The name of a type that is not an array.
    pub fn type_name(&self, ty: Type) -> String {
        match (self.api, ty.kind()) {
            (_, TypeKind::Struct(_) | TypeKind::Variant { .. } | TypeKind::Enum { .. } | TypeKind::Imported { .. }) => {
                self.types[&ty].name.clone()
            }
            (Api::Kcg { legacy_types: true, .. }, _) if ty == Type::INT32 => "kcg_int".into(),
            (Api::Kcg { legacy_types: true, .. }, TypeKind::Float64) => "kcg_real".into(),
            (Api::Kcg { .. }, _) => format!("kcg_{ty}"),
            (Api::Native, TypeKind::Integer(integer)) => exact_name(*integer),
            (Api::Native, TypeKind::Float32) => "float".into(),
            (Api::Native, TypeKind::Float64) => "double".into(),
            (Api::Native, _) => ty.to_string(),
        }
    }

    /// With an empty name, the type as `sizeof` and casts take it.
    pub fn declare(&self, ty: Type, name: &str) -> String {
        let (element, bounds) = dimensions(ty);
        [self.type_name(element).as_str(), if name.is_empty() { "" } else { " " }, name, &bounds].concat()
    }

    pub fn declare_pointer_to(&self, ty: Type, name: &str) -> String {
        self.declare(ty, &if ty.as_array().is_some() { format!("(*{name})") } else { ["*", name].concat() })
    }

    /// The pointer by which a value is passed: that of an array is to its first element.
    pub fn declare_pointer(&self, ty: Type, name: &str) -> String {
        self.declare_pointer_to(ty.as_array().map_or(ty, |(element, _)| element), name)
    }

    pub fn scalar(&self, value: &Value, ty: Type) -> String {
        match (value, ty.kind()) {
            (Value::Bool(truth), _) => format!("{}{truth}", if self.is_kcg() { "kcg_" } else { "" }),
            (&Value::Char(code @ (b'\'' | b'\\')), _) => format!("'\\{}'", char::from(code)),
            (&Value::Char(code @ b' '..=b'~'), _) => format!("'{}'", char::from(code)),
            (Value::Char(code), _) => format!("({})'\\x{code:02x}'", self.type_name(ty)),
            (&Value::Enum(position), _) => self.types[&ty].members[position as usize].clone(),
            (&Value::Integer(number), &TypeKind::Integer(integer)) => integer_literal(integer, number),
            (&Value::Float(number), TypeKind::Float32 | TypeKind::Float64) => {
                float_literal(number, ty == Type::FLOAT32)
            }
            (&Value::Float(number), _) => format!("({}){}", self.type_name(ty), float_literal(number, false)),
            (&Value::Integer(number), _) => {
                format!(
                    "({}){}",
                    self.type_name(ty),
                    integer_literal(Integer { signed: number <= i64::MAX.into(), bits: 64 }, number)
                )
            }
            (Value::Array(_) | Value::Struct(_) | Value::Variant(..), _) => "{0}".into(),
        }
    }

    /// Whether all the bytes of a value are zero.
    pub fn is_zero(&self, value: &Value, ty: Type) -> bool {
        match value {
            Value::Float(number) => number.to_bits() == 0,
            &Value::Enum(position) => self.types[&ty].values[position as usize] == 0,
            Value::Array(Elements::Repeated(element, _)) => self.is_zero(element, part_type(ty, 0)),
            Value::Array(Elements::Listed(parts)) | Value::Struct(parts) => {
                (0..).zip(parts.iter()).all(|(position, part)| self.is_zero(part, part_type(ty, position)))
            }
            Value::Variant(tag, arguments) => {
                *tag == 0 && arguments.iter().zip(&ty.constructors()[0].arguments).all(|(it, &ty)| self.is_zero(it, ty))
            }
            _ => ordinal(value) == Some(0),
        }
    }

    /// `head = value;`, on as many lines as it takes.
    pub fn define_object(&self, text: &mut Text, head: &str, value: &Value, ty: Type) {
        if is_aggregate(ty) && self.is_zero(value, ty) {
            return text.line(format_args!("{head} = {{0}};"));
        }
        let mut words = vec![String::new()];
        self.initialiser(value, ty, &mut words);
        if words.iter().map(|word| word.len() + 1).sum::<usize>() + head.len() <= WIDTH {
            return text.line(format_args!("{head} = {};", words.join(" ")));
        }
        text.open(format_args!("{head} ="));
        let mut line = String::new();
        for word in words {
            if line.len() + word.len() > WIDTH && !line.is_empty() {
                text.line(std::mem::take(&mut line).trim_end());
            }
            line += &(word + " ");
        }
        text.line(format_args!("{};", line.trim_end()));
        text.depth -= 1;
    }

    /// Adds to the last word, and starts another after each comma.
    fn initialiser(&self, value: &Value, ty: Type, words: &mut Vec<String>) {
        let add = |words: &mut Vec<String>, text: &str| words.last_mut().into_iter().for_each(|word| *word += text);
        if part_count(ty) == 0 {
            return add(words, &self.scalar(value, ty));
        }
        if let &Value::Variant(tag, ref arguments) = value {
            let constructor = &ty.constructors()[tag as usize];
            add(words, "{.tag = ");
            add(words, &self.scalar(&Value::Enum(tag), part_type(ty, 0)));
            for ((position, part), argument) in constructor.parts().zip(arguments.iter()) {
                add(words, ",");
                words.push(format!(".{} = ", self.types[&ty].members[position as usize]));
                self.initialiser(argument, part, words);
            }
            return add(words, "}");
        }
        for (position, part) in
            (0..part_count(ty)).filter_map(|position| Some((position, value.part(position as usize)?)))
        {
            add(words, if position == 0 { "{" } else { "," });
            words.extend((position > 0).then(String::new));
            self.initialiser(part, part_type(ty, position), words);
        }
        add(words, "}");
    }

    /// The enumerations, structures and variants of the model, then its other names for types.
    pub fn define_types(&self, text: &mut Text) {
        for (&ty, name) in self.types.iter().filter(|(ty, _)| !is_state_type(**ty) && !is_imported(**ty)) {
            if let Some(declaration) = self.program.declaration_of(ty) {
                text.notes(&declaration.notes);
                text.mark(&[declaration.place]);
            }
            let tag = if self.is_kcg() { format!("kcg_tag_{} ", name.name) } else { String::new() };
            text.open(format_args!("typedef {} {tag}{{", if name.values.is_empty() { "struct" } else { "enum" }));
            if let TypeKind::Variant { tag, .. } = ty.kind() {
                self.define_variant_members(text, ty, *tag);
            }
            for (field, member) in ty.fields().iter().zip(&name.members) {
                text.line(format_args!("{};", self.declare(field.ty, member)));
            }
            let is_numbered = !name.values.iter().copied().eq(0..name.values.len() as i64);
            for (position, (value, member)) in name.values.iter().zip(&name.members).enumerate() {
                let value = if is_numbered { format!(" = {value}") } else { String::new() };
                text.line(format_args!("{member}{value}{}", if position + 1 < name.values.len() { "," } else { "" }));
            }
            text.close(format_args!("}} {};", name.name));
            text.blank();
        }
        self.aliases.iter().for_each(|(alias, ty)| text.line(format_args!("typedef {};", self.declare(*ty, alias))));
        text.blank();
    }

    pub fn define_states(&self, text: &mut Text) {
        for (_, name) in self.types.iter().filter(|(ty, _)| is_state_type(**ty)) {
            name.members
                .iter()
                .enumerate()
                .for_each(|(number, state)| text.line(format_args!("#define {state} {number}u")));
            text.blank();
        }
    }
}
