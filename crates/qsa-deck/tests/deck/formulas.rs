//! The grammar of formulas, seen through a density.

use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_4, PI};

use approx::assert_relative_eq;
use proptest::prelude::*;

use crate::support::{LASER, error, run, seeded};

/// The value at s = 2. The offset keeps a negative value from being cut off.
fn value(formula: &str) -> f64 {
    let text = format!("{LASER}formula = \"if(s == 2, 1e3 + ({formula}), 1)\"");
    run(&text, &[]).species[0].density.at(0.0, 0.0, 2.0) - 1e3
}

#[test]
fn operators_bind_as_in_qpad() {
    // The first seven were evaluated by QPAD, commit 558e7ff.
    for (formula, expected) in [
        ("-z^2", -4.0),
        ("2^3^z", 64.0),
        ("8/z/2", 2.0),
        ("8-z-2", 4.0),
        ("8/z*2", 8.0),
        ("z>1||z>5&&z>5", 1.0),
        ("z>5&&z>5||z>1", 1.0),
        ("1/2 + 1.5d1 + .25", 15.75),
        ("2^-z * 4", 1.0),
        ("3 * -s**2", -12.0),
        ("(s<=2) + 2*(s>=3) + 4*(s!=2) + 8*(s<1+2)", 9.0),
    ] {
        assert_relative_eq!(value(formula), expected, epsilon = 1e-12);
    }
}

#[test]
fn every_function_has_its_value() {
    for (formula, expected) in [
        ("abs(-3) + neg(1)", 2.0),
        ("sin(pi/6) + 2*cos(pi/3) + 4*tan(pi/4)", 5.5),
        ("sinh(1) + cosh(1)", E),
        ("tanh(log(2))", 0.6),
        ("asin(1) + 2*acos(-1)", FRAC_PI_2 + 2.0 * PI),
        ("atan(1) + atan2(1, -1)", 4.0 * FRAC_PI_4),
        ("exp(1) * log10(1000)", 3.0 * E),
        ("sqrt(pow(3, 4))", 9.0),
        ("if(0, 1, 2) + not(0) + not(7)", 3.0),
        ("int(-1.7) + 10*nint(2.5)", 29.0),
        ("ceiling(-1.7) + 10*floor(-1.2)", -21.0),
        ("modulo(-2, 3) + 10*modulo(2, -3)", -9.0),
        ("rect(0.5) + 2*rect(-0.6) + 4*step(0) + 8*step(-1e-9)", 5.0),
        ("min(1, 2) + 10*max(1, 2)", 21.0),
        ("min3(3, 2, 1) + 10*max3(1, 2, 3)", 31.0),
    ] {
        assert_relative_eq!(value(formula), expected, epsilon = 1e-12);
    }
}

#[test]
fn a_bad_formula_says_what_is_wrong() {
    for (formula, words) in [
        ("epx(s)", "`exp`"),
        ("2*t", "no variable `t`"),
        ("2 s", "from `s`"),
        ("(1+s", "too soon"),
        ("min(s)", "takes 2"),
        ("s*", "too soon"),
        ("(1,5)*s", "decimals"),
    ] {
        let error = error(LASER, &[&format!("plasma.formula={formula}")]).to_string();
        assert!(error.contains(words), "no {words:?} in {error}");
    }
}

/// A formula with no more brackets than it needs, its value at s = 2, and how tightly it binds.
type Term = (String, f64, u8);

fn arithmetic() -> impl Strategy<Value = Term> {
    let leaf = prop_oneof![
        Just(("s".to_owned(), 2.0, 3)),
        (1..5u8).prop_map(|n| (n.to_string(), f64::from(n), 3))
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), 0..4usize, inner).prop_map(
            |(left, operator, right): (Term, usize, Term)| {
                let (sign, binding): (&str, u8) =
                    [("+", 1), ("-", 1), ("*", 2), ("/", 2)][operator];
                let bracket = |(text, _, own): &Term, needed| {
                    if *own < needed {
                        format!("({text})")
                    } else {
                        text.clone()
                    }
                };
                let value = [
                    left.1 + right.1,
                    left.1 - right.1,
                    left.1 * right.1,
                    left.1 / right.1,
                ][operator];
                (
                    format!(
                        "{} {sign}{}",
                        bracket(&left, binding),
                        bracket(&right, binding + 1)
                    ),
                    value,
                    binding,
                )
            },
        )
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn arithmetic_agrees_with_rust((formula, expected, _) in arithmetic()) {
        prop_assume!(expected.abs() < 1e3);
        prop_assert!((value(&formula) - expected).abs() < 1e-10, "{formula}");
    }
}
