//! Formulas in QPAD's grammar.
//!
//! The ready-made evaluators read `-x^2` as `(-x)^2`, divide integers as integers or lack
//! comparisons, so the grammar is spelled out over `winnow`'s operator-precedence parser.

mod functions;
mod parse;

use std::sync::Arc;

use crate::error::Result;
use crate::syntax::Node;

/// A parsed formula of a few variables. Comparisons give 1 or 0, and any non-zero value is true.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    program: Arc<[Instruction]>,
}

/// One step of a stack machine, which evaluates a long sum without recursion.
#[derive(Clone, Copy, Debug)]
enum Instruction {
    Constant(f64),
    Variable(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// The operator `^`.
    Power,
    Ternary(fn(f64, f64, f64) -> f64),
}

/// The most operands that wait at once. Deeper formulas are refused when they are parsed.
const STACK: usize = 2 * crate::limits::NESTING + 8;

impl Formula {
    /// Parses a deck's value, a text or a plain number, as a function of `variables`.
    pub fn parse(node: &Node, variables: &[&str]) -> Result<Self> {
        let program = match node.number() {
            Some(constant) => vec![Instruction::Constant(constant)],
            None => parse::program(node.text().unwrap_or_default(), variables, &node.origin)?,
        };
        Ok(Self {
            program: program.into(),
        })
    }

    /// Whether the variable of this index appears.
    pub fn uses(&self, variable: usize) -> bool {
        self.program
            .iter()
            .any(|step| matches!(step, Instruction::Variable(index) if *index == variable))
    }

    /// The sizes of the numbers that are written in it.
    pub fn constants(&self) -> impl Iterator<Item = f64> {
        self.program.iter().filter_map(|step| match step {
            Instruction::Constant(x) => Some(x.abs()),
            _ => None,
        })
    }

    /// Whether some `^` has an exponent other than a whole constant.
    pub fn may_have_fractional_power(&self) -> bool {
        let is_variable = |step: &Instruction| matches!(step, Instruction::Variable(_));
        // Where the part of the program that makes each waiting operand starts.
        let mut starts: Vec<usize> = Vec::new();
        self.program.iter().enumerate().any(|(at, step)| {
            let operands = starts.split_off(starts.len() - step.operands());
            starts.push(operands.first().copied().unwrap_or(at));
            matches!(step, Instruction::Power) && {
                let exponent = &self.program[operands[1]..at];
                exponent.iter().any(is_variable) || evaluate(exponent, &[]).fract() != 0.0
            }
        })
    }

    /// The value for `values`, in the order of the variables.
    pub fn at(&self, values: &[f64]) -> f64 {
        evaluate(&self.program, values)
    }
}

fn evaluate(program: &[Instruction], values: &[f64]) -> f64 {
    let mut stack = [0.0; STACK];
    let mut top = 0;
    for step in program {
        top -= step.operands();
        stack[top] = match *step {
            Instruction::Constant(x) => x,
            Instruction::Variable(index) => values[index],
            Instruction::Unary(f) => f(stack[top]),
            Instruction::Binary(f) => f(stack[top], stack[top + 1]),
            Instruction::Power => stack[top].powf(stack[top + 1]),
            Instruction::Ternary(f) => f(stack[top], stack[top + 1], stack[top + 2]),
        };
        top += 1;
    }
    stack[0]
}

impl Instruction {
    fn operands(&self) -> usize {
        match self {
            Self::Constant(_) | Self::Variable(_) => 0,
            Self::Unary(_) => 1,
            Self::Binary(_) | Self::Power => 2,
            Self::Ternary(_) => 3,
        }
    }
}

/// The names of the functions, for the key reference.
pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    functions::FUNCTIONS.iter().map(|(name, _)| *name)
}
