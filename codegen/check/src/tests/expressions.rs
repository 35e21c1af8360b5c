//! Expressions (reference, 8.1 to 8.4).

use super::rules;

/// Makes an operator of each line `type = value`, with inputs of many types.
fn flows(lines: &str) -> String {
    let inputs =
        "c: bool; i: int32; s: int8; u: uint8; f: float64; h: char; m: Mode; p: Point; v: int32^3; g: int32^2^3";
    let operator = |(number, line): (usize, &str)| {
        let (code, mark) =
            line.split_once("--").map_or((line, String::new()), |(code, mark)| (code, format!("--{mark}")));
        let (ty, value) = code.split_once(" = ").unwrap();
        format!("node N{number}({inputs}) returns (y: {ty}) y = {value}; {mark}\n")
    };
    let types =
        "type Mode = enum {Off, Slow, Fast}; Point = {x: int32, z: bool}; const One: int32 = 1; Two: int8 = 2;\n";
    types.to_owned() + &lines.trim().lines().enumerate().map(operator).collect::<String>()
}

rules! {
    a_name_is_a_flow_in_scope: flows("
        int32 = lost + lost -- E0201
        Mode = Mode -- E0206
        int32 = last 'One -- E0206
        int32 = last 'lost -- E0201");
    a_literal_takes_the_type_of_its_context: flows("
        float32 = 1 + 2.5
        uint64 = 18446744073709551615
        int8 = -128
        int8 = 0x7F
        float64 = 0x10 -- E0301
        float64 = 010 -- E0301
        int32 = 1.0 -- E0301
        bool = 1 -- E0301
        char = 65 -- E0301
        int32 = 1_i16 -- E0301
        float64 = 1.0_f32 -- E0301");
    a_literal_fits_its_type: flows("
        int8 = 128 -- E0304
        int8 = -129 -- E0304
        int8 = 0xFF -- E0304
        uint8 = 256_ui8 -- E0304
        float32 = 1.0e39 -- E0304");
    something_fixes_the_type_of_a_literal: flows("
        bool = 1 < 2 -- E0305
        bool = [1.0] = [2.0] -- E0305
        int32 = {a: i, b: 1}.a -- E0305
        bool = (case 1 of | 1: c | _: c) -- E0305
        bool = (1 : int8) < 2
        int32 = (v.[1] default 0)
        uint8 = u lsl 1
        bool = 3 times c
        bool = lost < 2 -- E0201");
    temporal_operators_keep_types_and_take_lists: flows("
        int32 = 0 -> pre i
        int32 = c -> i -- E0301
        int32 = (0, 0) -> i -- E0303
        int32 = fby(i; One + 1; 0)
        int32 = fby(i; 1; c) -- E0301
        int32 = fby(i, i; 1; 0) -- E0303
        int32 = fby(i; 0; 0) -- E0307
        int32 = fby(i; i; 0) -- E0306
        int32^2 = [fby(i, i; 2; 0, 1)]");
    times_counts_a_boolean_with_a_signed_integer: flows("
        bool = s times c
        bool = u times c -- E0302
        bool = f times c -- E0302
        bool = i times i -- E0301
        bool = i times (c, c) -- E0303");
    boolean_operators_take_booleans: flows("
        bool = not c and (c or c xor #(c, (c, c)))
        bool = not i -- E0301
        bool = c and i -- E0301
        bool = u xor c -- E0301
        bool = #(c, i) -- E0301
        bool = not (c, c) -- E0303");
    arithmetic_takes_numbers_of_one_type: flows("
        float64 = -f * +f / f - f
        int32 = i + s -- E0301
        int32 = i + c -- E0302
        char = h + h -- E0302
        int32^3 = v + v -- E0302
        Mode = -m -- E0302
        float64 = f mod f -- E0302
        int32 = (i, i) + i -- E0303");
    bit_operators_take_unsigned_integers: flows("
        uint8 = (lnot u land 1 lor u lxor 2) lsl i
        int32 = i land i -- E0302
        int32 = lnot i -- E0302
        int32 = i lsl 1 -- E0302
        uint8 = u lsr f -- E0302
        int32 = 1 lor 2 -- E0301");
    a_cast_is_between_numbers: flows("
        float32 = (i : float32)
        int32 = (2.0 : int32)
        int32 = (c : int32) -- E0302
        int32 = (m : int32) -- E0302
        bool = (i : bool) -- E0302
        int8 = (300 : int8) -- E0304");
    equality_takes_any_type_and_order_numbers: flows("
        bool = p = p and v <> v and m = Off and h = 'a'
        bool = i = f -- E0301
        bool = m < m -- E0302
        bool = h <= h -- E0302
        bool = c > c -- E0302
        bool = (i, i) = (i, i) -- E0303");
    if_has_one_boolean_and_like_branches: flows("
        int32 = if i then 0 else 1 -- E0301
        int32 = if (c, c) then 0 else 1 -- E0303
        int32 = if c then i else f -- E0301
        int32 = if c then (i, i) else i -- E0303");
    case_has_distinct_patterns_that_cover_its_selector: flows("
        int32 = (case m of | Fast: 1 | Off: 2 | Slow: 3)
        int32 = (case c of | true: 1 | false: 2) + (case h of | 'a': 1 | _: 2) + (case s of | -128: 1 | 0x1: 2 | _: 3)
        int32 = (case m of | Off: 1) -- E0312
        int32 = (case c of | true: 1) -- E0312
        int32 = (case h of | 'a': 1) -- E0312
        int32 = (case i of | 1: 1) -- E0312
        int32 = (case i of | 1: 1 | 0x1: 2 | _: 3) -- E0311
        int32 = (case i of | _: 1 | _: 2) -- E0311
        int32 = (case f of | 1: 1 | _: 2) -- E0311
        int32 = (case p of | _: 2) -- E0311
        int32 = (case i of | One: 1 | _: 2) -- E0206
        int32 = (case i of | Off: 1 | _: 2) -- E0301
        int32 = (case i of | 1_i8: 1 | _: 2) -- E0301
        int32 = (case u of | -1: 1 | _: 2) -- E0304
        int32 = (case m of | Off: 1 | _: c) -- E0301");
    arrays_are_built_from_one_type: flows("
        int32^5 = [1, (i, i)] @ (0^2)
        int32^2 = [i, f] -- E0301
        int32^2 = [i] -- E0301
        int32^6 = v @ [f, f, f] -- E0301
        int32^4 = v @ i -- E0309
        int32 = reverse i -- E0309
        int32^3 = i^i -- E0306
        int32^3 = i^(One - 1) -- E0307");
    static_indexes_are_inside_the_array: flows("
        int32 = v[Two] + g[2][One]
        int32^1 = v[2 .. 2]
        int32 = v[3] -- E0308
        int32 = v[-1] -- E0308
        int32 = v[i] -- E0306
        int32 = i[0] -- E0309
        int32^2 = v[2 .. 3] -- E0308
        int32^2 = v[2 .. 1] -- E0308
        int32^2 = v[-1 .. 0] -- E0308");
    dynamic_indexes_are_any_integers: flows("
        int32 = (g.[u][7] default 0) + ([p].[s].x default 0) + (v.[One + Two] default 0)
        int32^2^3 = (g with [i][9] = 0)
        int32 = (v.[f] default 0) -- E0302
        int32 = (v.[i] default c) -- E0301
        int32 = (v.[i][i] default 0) -- E0309
        int32^3 = (v with [0] = c) -- E0301
        int32^3 = (v with [0] = (1, 2)) -- E0303
        Point = (p with .y = 0) -- E0309");
    transpose_swaps_two_dimensions: flows("
        int32^3^2 = transpose(g; 2; 1)
        int32^2^3 = transpose(g; 2; 2)
        int32^3 = transpose(v; 1; 2) -- E0309
        int32^2^3 = transpose(g; 0; 1) -- E0307");
    a_structure_has_its_fields_in_order: flows("
        Point = {x: p.x, z: c}
        Point = {z: c, x: i} -- E0301
        Point = {x: i} -- E0301
        Point = {x: i, x: i} -- E0203
        Point = {x: (i, i), z: c} -- E0303
        int32 = p.y -- E0309
        int32 = v.x -- E0309");
    independent_faults_are_all_reported: "
        function F(c: bool) returns (a, b, d, e: bool) let
            a = lost and 1; -- E0201 E0301
            b = Gone(c + c, missing); -- E0201 E0302 E0201
            d = 1 < 2; -- E0305
            e = a and b;
        tel";
}

#[test]
fn an_index_of_constants_that_would_wrap_as_a_flow_has_a_warning() {
    let warnings = |index: &str| {
        let text = format!(
            "const K: uint8 = 255; Wide: int32 = 1;
             function F(v: int32^3) returns (y: int32; w: int32^3) y, w = ((v.[{index}] default 0), (v with [{index}] = 0));"
        );
        let found = super::checked(&text).diagnostics;
        Vec::from_iter(found.iter().map(|found| format!("{} {}", found.code, found.message)))
    };
    for (index, exact, wrapped) in
        [("K + 1", 256, 0), ("(K + 3) / 2", 129, 1), ("K lsl Wide", 510, 254), ("1 - K", -254, 2)]
    {
        let message = format!("W0351 this index is {exact}, but as a flow of `uint8` it would wrap to {wrapped}");
        assert_eq!(warnings(index), [message.as_str(); 2]);
    }
    for index in ["K - 254", "K + 1 - 255", "K + Wide", "255 + 1"] {
        assert_eq!(warnings(index), [""; 0]);
    }
}
