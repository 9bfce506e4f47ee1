//! The grammar of formulas.

use winnow::ascii::multispace0;
use winnow::combinator::{Infix, Prefix, alt, expression, fail, opt, preceded};
use winnow::error::{ContextError, ErrMode};
use winnow::prelude::*;
use winnow::stream::Stateful;
use winnow::token::take_while;

use super::Instruction::{self, Binary, Constant, Power, Unary, Variable};
use super::functions::FUNCTIONS;
use super::{STACK, function_names};
use crate::error::{Error, ErrorKind, Origin, Result, suggest};
use crate::limits::{FORMULA_BYTES, NESTING};
use crate::syntax::leading_number;

/// Operands come before their operator, so the program is written as the text is read.
#[derive(Debug)]
struct State<'a> {
    variables: &'a [&'a str],
    origin: &'a Origin,
    program: Vec<Instruction>,
    depth: usize,
    fault: Option<Error>,
}

type Input<'a> = Stateful<&'a str, State<'a>>;
type Fault = ErrMode<ContextError>;

pub(super) fn program(text: &str, variables: &[&str], origin: &Origin) -> Result<Vec<Instruction>> {
    if text.len() > FORMULA_BYTES {
        let message = format!("the formula is longer than the limit of {FORMULA_BYTES} characters");
        return Err(origin
            .error(ErrorKind::TooLarge, message)
            .with_hint("give the profile as a table"));
    }
    let state = State {
        variables,
        origin,
        program: Vec::new(),
        depth: 0,
        fault: None,
    };
    let mut input = Input { input: text, state };
    let complete = sum(&mut input).is_ok() && input.trim().is_empty();
    let State { program, fault, .. } = input.state;
    if !complete {
        let rest: String = input.input.trim().chars().take(24).collect();
        let message = if rest.is_empty() {
            "the formula ends too soon".into()
        } else {
            format!("cannot read the formula from `{rest}`")
        };
        return Err(fault.unwrap_or_else(|| {
            origin.invalid(
                message,
                "check the brackets, and write every product with *",
            )
        }));
    }
    let mut waiting = 0;
    for step in &program {
        waiting = waiting + 1 - step.operands();
        if waiting > STACK {
            return Err(too_deep(origin));
        }
    }
    Ok(program)
}

fn too_deep(origin: &Origin) -> Error {
    let message = format!("the formula is nested deeper than the limit of {NESTING}");
    origin
        .error(ErrorKind::TooLarge, message)
        .with_hint("give the profile as a table")
}

fn refuse<T>(input: &mut Input<'_>, fault: Error) -> ModalResult<T> {
    input.state.fault = Some(fault);
    Err(ErrMode::Cut(ContextError::new()))
}

/// Brackets and signs make the parser recurse.
fn descend(input: &mut Input<'_>) -> ModalResult<()> {
    input.state.depth += 1;
    if input.state.depth > NESTING {
        refuse(input, too_deep(input.state.origin))
    } else {
        Ok(())
    }
}

fn emit(input: &mut Input<'_>, step: Instruction) -> ModalResult<()> {
    input.state.program.push(step);
    Ok(())
}

fn ascend(input: &mut Input<'_>, step: Instruction) -> ModalResult<()> {
    input.state.depth -= 1;
    emit(input, step)
}

fn symbol<'a>(symbol: &'static str) -> impl Parser<Input<'a>, &'a str, Fault> {
    preceded(multispace0, symbol)
}

fn sum(input: &mut Input<'_>) -> ModalResult<()> {
    expression(operand)
        .prefix(sign)
        .infix(operator)
        .parse_next(input)
}

fn sign<'a>(input: &mut Input<'a>) -> ModalResult<Prefix<Input<'a>, (), Fault>> {
    let negative = alt((symbol("-"), symbol("+"))).parse_next(input)? == "-";
    descend(input)?;
    Ok(if negative {
        Prefix(11, |i, ()| ascend(i, Unary(|x| -x)))
    } else {
        Prefix(11, |i, ()| ascend(i, Unary(|x| x)))
    })
}

fn operator<'a>(input: &mut Input<'a>) -> ModalResult<Infix<Input<'a>, (), Fault>> {
    macro_rules! left {
        ($power:literal, $function:expr) => {
            Infix::Left($power, |input, (), ()| emit(input, Binary($function)))
        };
    }
    multispace0.parse_next(input)?;
    let pair = alt(("**", "<=", ">=", "==", "!=", "/=", "&&", "||"));
    Ok(
        match alt((pair, take_while(1, |_| true))).parse_next(input)? {
            "||" => left!(1, |a, b| f64::from(a != 0.0 || b != 0.0)),
            "&&" => left!(3, |a, b| f64::from(a != 0.0 && b != 0.0)),
            "<" => left!(5, |a, b| f64::from(a < b)),
            ">" => left!(5, |a, b| f64::from(a > b)),
            "<=" => left!(5, |a, b| f64::from(a <= b)),
            ">=" => left!(5, |a, b| f64::from(a >= b)),
            "==" => left!(5, |a, b| f64::from(a == b)),
            "!=" | "/=" => left!(5, |a, b| f64::from(a != b)),
            "+" => left!(7, |a, b| a + b),
            "-" => left!(7, |a, b| a - b),
            "*" => left!(9, |a, b| a * b),
            "/" => left!(9, |a, b| a / b),
            "^" => Infix::Left(13, |input, (), ()| emit(input, Power)),
            "**" => left!(13, f64::powf),
            _ => return fail.parse_next(input),
        },
    )
}

/// A number, a name, a call or a bracket; or nothing, leaving a sign to [`sign`].
fn operand(input: &mut Input<'_>) -> ModalResult<()> {
    multispace0.parse_next(input)?;
    if input.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        let number = leading_number(&mut input.input)?;
        return emit(input, Constant(number));
    }
    let name = take_while(0.., |c: char| c.is_alphanumeric() || c == '_')
        .parse_next(input)?
        .to_lowercase();
    let origin = input.state.origin;
    if opt(symbol("(")).parse_next(input)?.is_none() {
        let variables = input.state.variables;
        return match variables.iter().position(|variable| *variable == name) {
            Some(index) => emit(input, Variable(index)),
            None if name == "pi" => emit(input, Constant(std::f64::consts::PI)),
            None if name.is_empty() => fail.parse_next(input),
            None => refuse(
                input,
                origin.invalid(
                    format!("the formula has no variable `{name}`"),
                    format!("its variables are {}", variables.join(", ")),
                ),
            ),
        };
    }
    let function = FUNCTIONS
        .iter()
        .find(|(known, _)| *known == name)
        .map(|(_, step)| *step);
    if function.is_none() && !name.is_empty() {
        return refuse(
            input,
            origin.invalid(
                format!("there is no function `{name}`"),
                suggest(&name, function_names()),
            ),
        );
    }
    descend(input)?;
    let mut given = 0;
    while given == 0 || opt(symbol(",")).parse_next(input)?.is_some() {
        sum(input).map_err(ErrMode::cut)?;
        given += 1;
    }
    symbol(")").parse_next(input).map_err(ErrMode::cut)?;
    input.state.depth -= 1;
    let wanted = function.map_or(1, |step| step.operands());
    if given != wanted {
        let message = format!("`{name}(…)` takes {wanted} value(s), not {given}");
        return refuse(
            input,
            origin.invalid(
                message,
                "commas separate a function's values; decimals take a point",
            ),
        );
    }
    function.map_or(Ok(()), |step| emit(input, step))
}
