//! The behaviour of the bundled libraries.

use std::sync::LazyLock;

use syncline_importer::bundled::{self, Edition};
use syncline_model::ast::FileRole;

use super::*;

fn files(edition: Edition) -> Vec<Arc<ast::File>> {
    let file = |library: bundled::BundledLibrary| {
        let parsed = ast::File::clone(&parse(&[&library.text()]).files[0]);
        Arc::new(ast::File { dialect: edition.dialect(), role: FileRole::Bundled, ..parsed })
    };
    bundled::libraries(edition).map(file).collect()
}

static SC65: LazyLock<Vec<Arc<ast::File>>> = LazyLock::new(|| files(Edition::Sc65));
static LEGACY: LazyLock<Vec<Arc<ast::File>>> = LazyLock::new(|| files(Edition::Legacy));

/// Each line is `type | expression | inputs | values`. The expression may read `i`, `x`, `a` and `b`. The values
/// go scalar by scalar, each over all the cycles, and may end early with `...`.
fn table(editions: &[Edition], lines: &str) {
    for (&edition, line) in editions.iter().flat_map(|edition| lines.trim().lines().map(move |line| (edition, line))) {
        let [ty, expr, inputs, expected] = line.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let (types, library) = match edition {
            Edition::Sc65 => ("type Int = int32; Real = float64;", &SC65),
            Edition::Legacy => ("type Int = int; Real = real;", &LEGACY),
        };
        let mut program =
            parse(&[&format!("{types} node Main(i: Int; x: Real; a, b: bool) returns (y: {ty}) let y = {expr}; tel")]);
        program.files.extend(library.iter().cloned());
        let outputs = run(&Plan::new(instantiate(&program, "Main")).unwrap(), inputs);
        let values: Vec<_> = outputs.split_whitespace().filter(|word| !word.ends_with(':')).map(rounded).collect();
        let shown = expected.strip_suffix(" ...").unwrap_or(expected);
        let count = if shown == expected { values.len() } else { shown.split(' ').count() };
        assert_eq!(values[..count].join(" "), shown, "{edition:?}: {expr}");
    }
}

fn rounded(word: &str) -> String {
    let word = word.trim_end_matches(';');
    word.parse::<f64>().map_or(word.into(), |number| ((number * 1e4).round() / 1e4 + 0.0).to_string())
}

const BOTH: &[Edition] = &[Edition::Sc65, Edition::Legacy];

#[test]
fn every_operator_of_both_editions_checks() {
    for library in [&SC65, &LEGACY] {
        // A library is checked only as far as a model uses it.
        let as_model = |file: &Arc<ast::File>| Arc::new(ast::File { role: FileRole::Model, ..ast::File::clone(file) });
        let program = ast::Program { files: library.iter().map(as_model).collect() };
        let checked = syncline_check::check(&program, &Default::default());
        assert_eq!(checked.diagnostics.iter().map(|it| it.message.as_str()).collect::<Vec<_>>(), [""; 0]);
        assert!(checked.program.operators.iter().all(|it| it.status == syncline_check::typed::Status::Sound));
    }
}

#[test]
fn math_and_vect() {
    table(
        BOTH,
        "Int | math::Abs(i) | i: -3 0 4 | 3 0 4
         Int^2 | [math::Min3(i, 2, 5), math::Max3(i, 2, 5)] | i: 1 7 | 1 2 5 7
         Real | math::Sign(x) | x: -2 0 3 | -1 0 1
         Real | math::Mean3(x, 1.0, 1.0) + math::Mean(x, 0.0) | x: 1 | 1.5
         bool^2 | [math::InRangeInOut(i, 1, 2), math::InRangeOutIn(i, 1, 2)] | i: 1 2 | t f f t
         bool^2 | [math::InRangeInIn(i, 1, 2), math::InRangeOutOut(i, 1, 3)] | i: 1 2 3 | t t f f t f
         Int | math::Round(x) | x: 2.5 -2.5 2.4 -0.4 | 3 -3 2 0
         Int^2 | [math::RoundFloor(x), math::RoundCeil(x)] | x: -1.5 2 1.2 | -2 2 1 -1 2 2
         bool^2 | [math::IntToBool(i), math::RealToBool(x)] | i: 0 2; x: 0.5 0 | f t t f
         Int^2 | (vect::VectSub <<2>>)((vect::VectAdd <<2>>)([i, 2], [3, 4]), [1, 1]) | i: 1 | 3 5
         Int^2^1 | (vect::MatSub <<1, 2>>)((vect::MatAdd <<1, 2>>)([[i, 2]], [[3, 4]]), [[1, 1]]) | i: 1 | 3 5
         Int^2 | (vect::MatVectProd <<2, 3>>)([[1, 2, 3], [4, 5, 6]], [i, 0, 1]) | i: 2 | 5 14
         Int^1^2 | (vect::MatProd <<2, 3, 1>>)([[1, 2, 3], [4, 5, 6]], [[i], [0], [1]]) | i: 2 | 5 14
         Int | vect::Det4x4([[1, 0, 2, -1], [3, 0, 0, i], [2, 1, 4, -3], [1, 0, 5, 0]]) | i: 5 | 30",
    );
    table(&[Edition::Legacy], "Int | math::OctetToInt(a, b, b, b, b, b, b, a) + math::BoolToInt(a) | a: t | 130");
    table(
        &[Edition::Sc65],
        "uint8 | math::ByteToUint8(a, a, b, b, b, b, b, b) + math::BoolToUint8(a) | a: t | 4
         Real | math::Mod(x, 3.0) + math::Mod(x, 0.0) | x: -1 7 | 1 8
         Int | math::Mod(i, 3) | i: -1 7 | -1 1
         Int | (math::Polynomial <<3>>)(i, [2, 0, 1]) | i: 3 | 19
         Real^3 | (vect::BuildArray <<3>>)(x, 0.5) | x: 1 | 1 1.5 2
         Int^2 | (vect::Selector <<3, 2>>)([7, 8, 9], [i, 3], -1) | i: 2 | 9 -1",
    );
}

#[test]
fn an_inverse_times_its_matrix_is_the_identity() {
    for (size, matrix) in [
        (2, "[[4.0, 2.0], [1.0, x]]"),
        (3, "[[2.0, 0.0, 1.0], [1.0, 3.0, x], [5.0, 1.0, 0.0]]"),
        (4, "[[1.0, 0.0, 2.0, -1.0], [3.0, 0.0, 0.0, x], [2.0, 1.0, 4.0, -3.0], [1.0, 7.0, 5.0, 0.0]]"),
    ] {
        let product = format!("(vect::MatProd <<{size}, {size}, {size}>>)({matrix}, inverse)");
        let body = format!("{product}; inverse, _ = vect::Inv{size}x{size}({matrix}, 0.0)");
        let identity: Vec<_> = (0..size * size).map(|at| if at % (size + 1) == 0 { "1" } else { "0" }).collect();
        table(
            BOTH,
            &format!("Real^{size}^{size}; inverse: Real^{size}^{size} | {body} | x: 5 | {} ...", identity.join(" ")),
        );
    }
    table(
        BOTH,
        "Real^2^2; error: bool | 0.0^2^2; _, error = vect::Inv2x2([[x, 2.0], [1.0, 1.0]], 0.1) | x: 2 | 0 0 0 0 t",
    );
}

#[test]
fn mathext() {
    table(
        BOTH,
        "Real^4 | [mathext::SqrtR(x), mathext::LogR(x), mathext::LnR(x), mathext::TenPowR(x / 50.0)] | x: 100 | 10 2 4.6052 100
         Real^3 | [mathext::SinCosR(x), mathext::TanR(x)] | x: 0.5 | 0.4794 0.8776 0.5463
         Real^3 | [mathext::AsinR(x), mathext::AcosR(x), mathext::AtanR(x)] | x: 0.5 | 0.5236 1.0472 0.4636
         Real^3 | [mathext::SinhR(x), mathext::CoshR(x), mathext::TanhR(x)] | x: 0.5 | 0.5211 1.1276 0.4621
         Real^3 | [mathext::AsinhR(x), mathext::AcoshR(x + 1.0), mathext::AtanhR(x)] | x: 0.5 | 0.4812 0.9624 0.5493
         Real^3 | [mathext::Atan2R(x, -1.0), mathext::HypotR(x, 0.75), mathext::ExpR(x)] | x: 1 | 2.3562 1.25 2.7183
         Real^3 | [mathext::PowerRR(x, 0.5), mathext::PowerR(x, i), mathext::Inv(x)] | x: 4; i: -2 | 2 0.0625 0.25
         Int | mathext::PowerI(i, 3) + mathext::Square(i) | i: -2 | -4",
    );
    table(
        &[Edition::Sc65],
        "float32 | mathext::SqrtR((x: float32)) | x: 2.25 | 1.5
         Real^2 | [mathext::RadiansToDegrees(mathext::DegreesToRadians(x)), mathext::CelsiusToFahrenheit(x)] | x: 100 | 100 212
         Real^2 | [mathext::PolarToCartesian(mathext::CartesianToPolar(x, -4.0))] | x: 3 | 3 -4
         Real^3 | [mathext::SphericalToCartesian(mathext::CartesianToSpherical(x, -4.0, 2.0))] | x: 3 | 3 -4 2",
    );
}

#[test]
fn digital_and_truth_tables() {
    let table_of_two = "[[truthtables::T, truthtables::T], [truthtables::X, truthtables::T]]";
    table(
        BOTH,
        &format!(
            "Int | (truthtables::TruthTable <<2, 2>>)([a, b], [7, 8, 9], {table_of_two}) | a: t f t; b: t t f | 7 8 9"
        ),
    );
    table(
        BOTH,
        "bool | digital::RisingEdge(a) | a: t f t t | f f t f
         bool | digital::FallingEdge(a) | a: f t f f | f f t f
         bool | digital::EitherEdge(a) | a: t f f t | f t f t
         bool | digital::RisingEdgeRetrigger(a, i) | i: 3; a: f t f t f f f | f t t t t t f
         bool | digital::FallingEdgeNoRetrigger(a, i) | i: 3; a: t f t f t t f | f t t t f f t
         bool | digital::FlipFlopSet(a, b, false) | a: t t f f; b: f t f t | f t t f
         bool | digital::FlipFlopReset(a, b, true) | a: f t t f; b: t t f f | t f t t
         Int | digital::count_down(a, i) | i: 1; a: f f f t | 1 0 -1 1
         bool^3 | (digital::Int2BoolVect <<3>>)(i) | i: 14 -1 | t f t f f f
         Int | (truthtables::TruthTableExh <<2, 4>>)([a, b], [5, 6, 7, 8]) | a: t f; b: f t | 7 6",
    );
    table(
        &[Edition::Legacy],
        "bool | digital::FlipFlopJK(a, b, false) | a: t t t f; b: f t t f | f t f f
         Int | (digital::BoolVect2Int <<3>>)([a, a, b]) | a: t | 6",
    );
    table(
        &[Edition::Sc65],
        "bool | digital::FlipFlopJK(a, b, false) | a: t t t f; b: f t t f | t f t t
         uint8 | (digital::BoolVect2Uint8 <<3>>)([a, a, b]) | a: t | 6
         Int | digital::InactiveCycles(a) | a: f f t f f | 1 2 3 1 2
         Int | digital::Relay(i, 5, 2, 10, 0) | i: 4 5 3 2 | 0 10 10 0
         bool | digital::TriggerRise(i) | i: 0 1 -1 0 1 -1 2 | f t f t f f t
         bool | digital::TriggerEither(i) | i: 1 -1 -1 1 | f t f t",
    );
}

#[test]
fn linear_and_filters() {
    table(
        BOTH,
        "Int | linear::MemoryBasic(i, 9, a) | i: 1 2 3; a: f t f | 9 2 2
         Int | linear::Memory(i, b, a, 9) | i: 1 2 3; a: t f t; b: f f t | 1 1 9
         Real | linear::Gain(linear::Derivative(x, 0.5), 2.0) | x: 1 2 4 | 0 4 8
         Real | linear::IntegrFwd(x, a, 0.5, 1.0, 3.0) | x: 2 2 4 2; a: f f f t | 1 2 3 0
         Real | linear::IntegrTrapez(x, a, 1.0, -9.0, 9.0) | x: 2 4 0 | 0 3 5
         Real | linear::Filter1stOrderLoop(x, 2.0, 0.5, 4.0) | x: 1 3 | 4 4
         Real^2 | [linear::MeanCycle2(x), linear::MeanCycle3(x)] | x: 3 6 9 | 3 4.5 7.5 3 4 6
         bool^2 | [linear::HitCrossingRising(i, 2), linear::HitCrossingFalling(i, 2)] | i: 2 3 1 | f t f f f t
         bool | linear::HitCrossingEither(i, 2) | i: 2 3 4 1 | t t f t
         Real | filters::Filter01(x, 4.0, [2.0, 1.0]) | x: 1 0 0 | 2 -1 0.5
         Real | filters::Filter11Norm(1.0, [0.0, x], 0.0) | x: 1 2 3 | 0 1 2
         Real | filters::Filter12Norm(x, [1.0, 1.0], [0.0, 0.5]) | x: 1 0 0 0 | 1 1 -0.5 -0.5
         Real | filters::Filter02Norm(x, 1.0, [0.0, 0.5]) | x: 1 0 0 | 1 0 -0.5
         Real | (filters::FilterND <<3, 1>>)(x, [1.0, 2.0, 3.0], [2.0]) | x: 1 0 0 0 | 0.5 1 1.5 0
         Real | (filters::Filter0DNorm <<1>>)(x, 2.0, [0.5]) | x: 1 0 0 | 2 -1 0.5
         Real | (filters::FilterNNNorm <<2>>)(x, [1.0, 1.0], [0.5]) | x: 1 0 0 | 1 0.5 -0.25
         Real | filters::TransferFcn12(x, [1.0, 2.0], [1.0, 0.0, 0.0]) | x: 1 0 0 0 | 0 1 2 0
         Real | (filters::TransferFcn0D <<3>>)(x, 1.0, [1.0, 0.5, 0.0]) | x: 1 0 0 0 | 0 0 1 -0.5",
    );
    table(
        &[Edition::Sc65],
        "Int; full: bool | 0; _, full = linear::IntegralBackward(i, a, 5, 0, 1, 2) | i: 1 1 1 | 0 0 0 f f t
         Real | linear::Backlash(x, 2.0, 0.0) | x: 0.5 3 2.5 0 | 0 2 2 1
         bool^2 | [linear::DetectChange(i, 0), linear::DetectDecrease(i, 5)] | i: 1 1 2 | t f t t f f
         bool | linear::DetectRisePositive(i) | i: 1 0 1 2 | f f t f",
    );
}

#[test]
fn piecewise_linear_and_tables() {
    table(&[Edition::Legacy], "Int | pwlinear::Counter(i, a) | i: 1 2 3 4; a: f f t f | 1 3 3 7");
    table(
        &[Edition::Sc65],
        "Int | pwlinear::Counter(i, a) | i: 1 2 3 4; a: f f t f | 0 1 0 3
         Int | pwlinear::MinReset(i, a, 5) | i: 7 3 4 1; a: f f f t | 5 3 3 5
         bool | pwlinear::CheckSlope(i, 2) | i: 9 8 6 | t t f",
    );
    table(
        BOTH,
        "Int | pwlinear::ClockCounter(a) | a: f f t f | 0 1 0 1
         Int^2 | [pwlinear::LimiterUnSymmetrical(i, 0, 5), pwlinear::LimiterSymmetrical(i, 1, 2)] | i: -2 9 | 0 5 -1 3
         Int | pwlinear::DeadBandSymmetrical(i, 2) | i: -5 1 3 | -3 0 1
         Int^2 | [pwlinear::PreLoadSymmetrical(i, 1, 2), pwlinear::PreLoadUnSymmetrical(i, -5, 1, 2)] | i: 0 -1 | -1 -3 1 -7
         Real | pwlinear::Quantizer(x, 0.5) | x: 0.7 -0.75 | 0.5 -1
         Real | pwlinear::RateLimiter(x, 2.0, -1.0, 0.5) | x: 5 9 0 5.25 | 5 6 5.5 5.25
         bool^2 | [pwlinear::RisingHysteresis(5, i, 2, false), pwlinear::FallingHysteresis(2, i, 5, true)] | i: 5 6 2 1 | f t t f t f f t
         Real | (lut::Lut1D <<3>>)(x, [0.0, 1.0, 3.0], [10.0, 20.0, 0.0], a) | x: 0.5 2 4 4; a: f f f t | 15 10 0 -10
         Real | (lut::Lut1DFloor <<3>>)(x, [0.0, 1.0, 3.0], [7.0, 8.0, 9.0]) | x: -1 1 2.9 3 | 7 8 8 9
         Real | (lut::Lut1DCeil <<3>>)(x, [0.0, 1.0, 3.0], [7.0, 8.0, 9.0]) | x: -1 1 1.1 4 | 7 8 9 9
         Real | (lut::Lut1DNearest <<3>>)(x, [0.0, 1.0, 3.0], [7.0, 8.0, 9.0]) | x: -1 0.4 2 4 | 7 7 9 9
         Real | (lut::Lut2DNoSat <<2, 2>>)(x, 0.25, [0.0, 1.0], [0.0, 1.0], [[0.0, 4.0], [10.0, 14.0]]) | x: 0.5 2 | 6 21
         Real | (lut::Lut3DNoSat <<2, 2, 2>>)(x, 0.5, 0.25, [0.0, 1.0], [0.0, 1.0], [0.0, 1.0], [[[0.0, 4.0], [10.0, 14.0]], [[100.0, 104.0], [110.0, 114.0]]]) | x: 0.1 | 16
         Real | (lut::Interp1DFloor <<3>>)(lut::PreLutDirect(x, 1.0, 2.0, 3, false), [7.0, 8.0, 9.0]) | x: 0 3.5 20 | 7 8 9",
    );
}

#[test]
fn verif() {
    table(
        BOTH,
        "bool | verif::HasNeverBeenTrue(a) | a: f t f | t f f
         bool | verif::AlwaysAfterFirstCond(a, b) | a: f f t f; b: f t f f | t f t f
         bool | (verif::AfterNthTick <<2>>)(a) | a: f f f t | t t f t
         bool | verif::AtLeastNTicks(a, 2) | a: t t t f t | f t t f f
         bool | verif::ImpliesWithinNTick(a, b, 2) | a: t t t; b: f f t | t f t",
    );
}
