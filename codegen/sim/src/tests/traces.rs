use syncline_model::decode::{Encoding, Form, LineEnds};

use super::*;
use crate::trace::{Format, TraceError, TraceWriter};

const MODEL: &str = "
    type Gear = enum {Low, High};
    function Main(speed: float64; on: bool; at: {x: int8, gear: Gear}) returns (y: float64) y = speed;";

fn rows(bytes: &[u8]) -> Result<String, TraceError> {
    let plan = plan(MODEL);
    let (mut reader, columns) = (TraceReader::new(plan.interface(), bytes)?, trace::columns(plan.inputs()));
    let mut rows = Vec::new();
    while reader.advance()? {
        let cells = columns.iter().zip(reader.inputs()).map(|(column, &word)| Scalar(column.ty, word).to_string());
        rows.push(cells.collect::<Vec<_>>().join(" "));
    }
    Ok(rows.join("; "))
}

#[test]
fn a_spreadsheet_gives_the_same_inputs() {
    let expected = Ok("1.5 true 0 Low; 1.5 true 0 Low; -0.25 true 0 High".to_owned());
    let european = "Essai n° 3;;\n;;\n \"speed\" ;on;at.gear;\n1,5;VRAI;;\n;;;\n\n-0,25; ;High;\n;;;\n;;;\n";
    for text in [
        "speed,on,at.gear\n1.5,true,\n,,\n-0.25,,High",
        "sep=,\nat.gear, Main/on, speed\n\"\",TRUE,\"1,5\"\n,,\nHigh,,-2.5E-01\n\n",
        "speed\ton\tat.gear\n1.5\t1\t\n\t\t\n-0.25\t\tHigh\n",
        european,
    ] {
        assert_eq!(rows(text.as_bytes()), expected, "{text}");
    }
    for encoding in [Encoding::Utf16Le, Encoding::Windows1252] {
        let form = Form { encoding, byte_order_mark: false, line_ends: LineEnds::CrLf };
        assert_eq!(rows(&form.encode(european).unwrap()), expected);
    }
    assert_eq!(rows(b"speed\n1,5\n\n2\n\n").unwrap(), "1.5 false 0 Low; 1.5 false 0 Low; 2.0 false 0 Low");
}

#[test]
fn a_bad_trace_is_refused_at_its_line_and_column() {
    for (text, line, column, words) in [
        ("on,sped\ntrue,1", 1, 4, "did you mean `speed`?"),
        ("Run 3\nspede,onn\n1,true", 2, 1, "names no input"),
        ("on,y\n", 1, 4, "it is an output"),
        ("on,at\n", 1, 4, "such as `at.x`"),
        ("on,on\n", 1, 4, "two columns"),
        ("speed,on\n-,-", 2, 1, "not a number"),
        ("on,at.x\ntrue,1\ntrue, 300", 3, 7, "outside int8"),
        ("at.gear\nHihg", 2, 1, "did you mean `High`?"),
        ("speed,on\n1,5,true", 2, 5, "decimal commas"),
        ("speed,on\n1.5", 2, 4, "has 1 cells"),
        ("speed,on\n\"1,234\",true", 2, 2, "thousands or decimals"),
        ("speed;on\n1.234;t\n2,5;t", 3, 1, "could mark thousands"),
    ] {
        let error = rows(text.as_bytes()).unwrap_err();
        assert_eq!((error.line, error.column()), (line, column), "{error:?}");
        assert!(error.message.contains(words), "{error:?}");
    }
}

#[test]
fn a_dump_holds_only_the_changes() {
    let columns = trace::columns(plan(MODEL).inputs());
    let mut writer = TraceWriter::new(Vec::new(), Format::Vcd, "Main", columns).unwrap();
    let first = vec![Some(1.5_f64.to_bits()), Some(1), Some(-2_i64 as u64), Some(0)];
    for row in [&first, &first, &vec![first[0], None, first[2], Some(1)]] {
        writer.write(row).unwrap();
    }
    let text = String::from_utf8(writer.finish().unwrap()).unwrap();
    assert!(text.contains("$var real 64 A speed $end\n$var wire 1 B on $end\n$var wire 8 C at.x $end\n"), "{text}");
    assert!(text.ends_with("$enddefinitions $end\n#1\nr1.5 A\n1B\nb11111110 C\n0D\n#3\nzB\n1D\n#4\n"), "{text}");
}
