//! The values of numbers and characters. Vélus writes them as C99 does.

use crate::lustre::tree::{Dialect, ExprKind};

pub(super) fn number(text: &str, dialect: Dialect) -> Option<ExprKind> {
    let text = text.to_ascii_lowercase();
    let hexadecimal = text.strip_prefix("0x");
    let is_float = text.contains('.') || text.contains(if hexadecimal.is_some() { 'p' } else { 'e' });
    if is_float {
        let (digits, bits) = text.strip_suffix('f').map_or((text.as_str(), 64), |digits| (digits, 32));
        let value = match digits.strip_prefix("0x") {
            Some(digits) => hexadecimal_float(digits)?,
            None if bits == 32 => f64::from(digits.parse::<f32>().ok()?),
            None => digits.parse().ok()?,
        };
        return value.is_finite().then_some(ExprKind::Float { value, bits });
    }
    let digits = hexadecimal.unwrap_or(&text).trim_end_matches(['u', 'l']);
    let is_octal = dialect == Dialect::Velus && digits.starts_with('0');
    let radix = if hexadecimal.is_some() {
        16
    } else if is_octal {
        8
    } else {
        10
    };
    let value = u64::from_str_radix(digits, radix).ok()?;
    let (unsigned, long) = (text.contains('u'), text.contains('l'));
    let fits = |&(signed, bits): &(bool, u32)| {
        let is_allowed = if signed { !unsigned } else { unsigned || radix != 10 };
        is_allowed && (bits == 64 || !long) && u128::from(value) < 1 << (bits - u32::from(signed))
    };
    let (signed, bits) = match dialect {
        Dialect::Velus => [(true, 32), (false, 32), (true, 64), (false, 64)].into_iter().find(fits)?,
        Dialect::Classic => (true, 32),
    };
    Some(ExprKind::Integer { value, signed, bits })
}

fn hexadecimal_float(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent = exponent.parse::<i16>().ok()?;
    Some(digits as f64 * 2f64.powi(i32::from(exponent) - 4 * fraction.len() as i32))
}

/// `text` is with its quotes.
pub(super) fn character(text: &str) -> Option<u8> {
    let inner = text.strip_prefix('\'')?.strip_suffix('\'')?;
    match inner.as_bytes() {
        [plain] => Some(*plain),
        [b'\\', b'x', ..] => u8::from_str_radix(&inner[2..], 16).ok(),
        [b'\\', b'0'..=b'7', ..] => u8::from_str_radix(&inner[1..], 8).ok(),
        [b'\\', same @ (b'\\' | b'\'' | b'"' | b'?')] => Some(*same),
        [b'\\', letter] => b"abtnvfr".iter().position(|known| known == letter).map(|position| position as u8 + 7),
        _ => None,
    }
}
