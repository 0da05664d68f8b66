//! Applies precedence and matches brackets, with two stacks in place of recursion.

use super::grammar::{Piece, Rule, parse};
use super::operators::Prefix;
use super::reader::{Read, Reader, Typed};
use super::types::integer;
use crate::logic::TermId;
use crate::syntax::{Located, MAX_NESTING, Mistake, Span};

/// Binding strengths, as in Princess's grammar: higher binds tighter.
const IMPLICATION: u8 = 1;
const NEGATION: u8 = 4;
const RELATION: u8 = 5;
const SIGN: u8 = 9;

/// How many waiting operators may lie between a trigger and its quantifier.
const MAX_TRIGGER_DISTANCE: usize = 64;

/// A bracket that is not yet closed.
enum Opening<'a> {
    Group,
    Call(&'a str),
    /// The operands of an `\if` so far; `true` while its next branch is awaited.
    Branches(bool),
    Trigger,
    /// The index of a bit of the operand before it.
    Index,
}

/// Something that still lacks an operand.
enum Waiting<'a> {
    /// An operator with this many operands: a run of one associative operator is taken at once.
    Infix(&'a str, usize),
    Prefix(Box<Prefix<'a>>),
    /// A bracket, with the number of operands that were there before it.
    Open(Opening<'a>, usize),
}

/// The two stacks of the shunting-yard algorithm.
#[derive(Default)]
struct Yard<'a> {
    waiting: Vec<(Waiting<'a>, Span)>,
    operands: Vec<Typed>,
    has_operand: bool,
}

impl Yard<'_> {
    /// The patterns of the innermost quantifier that is being read.
    fn nearest_triggers(&mut self) -> Option<&mut Vec<TermId>> {
        for (waiting, _) in self.waiting.iter_mut().rev().take(MAX_TRIGGER_DISTANCE) {
            if let Waiting::Prefix(prefix) = waiting
                && let Prefix::Quantifier { triggers, .. } = &mut **prefix
            {
                return Some(triggers);
            }
        }
        None
    }
}

fn infix_level(symbol: &str) -> Option<u8> {
    Some(match symbol {
        "<->" => 0,
        "->" | "<-" => IMPLICATION,
        "|" | "||" => 2,
        "&" | "&&" => 3,
        "=" | "!=" | "<" | "<=" | ">" | ">=" => RELATION,
        "<<" | ">>" => 6,
        "+" | "-" => 7,
        "*" | "/" | "%" | "++" => 8,
        "^" => 10,
        _ => return None,
    })
}

impl Waiting<'_> {
    /// An operator's own level, and the least that its next operand may have.
    fn levels(&self) -> Option<(u8, u8)> {
        Some(match self {
            Self::Infix(symbol, _) => infix_level(symbol).map(|level| (level, level + 1))?,
            Self::Prefix(prefix) => match **prefix {
                Prefix::Symbol("+" | "-" | "~") => (SIGN, SIGN + 1),
                Prefix::Cast(_) => (SIGN, SIGN),
                _ => (NEGATION, NEGATION),
            },
            Self::Open(..) => return None,
        })
    }
}

fn syntax(message: &str, span: Span) -> Located {
    Mistake::Syntax(message.to_owned()).at(span)
}

impl<'a> Reader<'a> {
    pub(super) fn expression(&mut self, body: Span) -> Read<Typed> {
        let mut yard = Yard::default();
        let mut rest = body;
        while rest.start < rest.end {
            let start = rest.start;
            for piece in parse(Rule::run, self.text, rest)? {
                self.store.checkpoint().map_err(|halt| piece.error(halt))?;
                match piece.rule() {
                    Rule::stop => rest.start = piece.span().start,
                    _ if yard.waiting.len() > MAX_NESTING => {
                        return Err(piece.error(Mistake::Limit(format!(
                            "the expression nests over {MAX_NESTING} deep"
                        ))));
                    }
                    _ if yard.has_operand => self.after_operand(&piece, &mut yard)?,
                    _ => self.before_operand(&piece, &mut yard)?,
                }
            }
            if rest.start == start {
                // No piece starts here; asking for one makes the grammar say why.
                return Err(parse(Rule::piece, self.text, rest)
                    .err()
                    .unwrap_or_else(|| syntax("unexpected text", rest)));
            }
        }
        let end = Span { start: body.end, end: body.end + 1 };
        if yard.has_operand {
            self.reduce_while(&mut yard, |_| true)?;
        }
        match (yard.waiting.last(), yard.operands.pop()) {
            (None, Some(result)) => Ok(result),
            (Some((Waiting::Open(Opening::Branches(true), _), _)), _) => {
                Err(syntax("expected `\\then (..) \\else (..)`", end))
            }
            (Some((Waiting::Open(Opening::Index, _), span)), _) if yard.has_operand => {
                Err(syntax("this bracket is never closed", *span).hint("add the missing `]`"))
            }
            (Some((_, span)), _) if yard.has_operand => {
                Err(syntax("this bracket is never closed", *span).hint("add the missing `)`"))
            }
            _ => Err(syntax("expected a term", end)),
        }
    }

    fn before_operand(&mut self, piece: &Piece<'a>, yard: &mut Yard<'a>) -> Read<()> {
        let span = piece.span();
        let base = yard.operands.len();
        if let Some((Waiting::Open(Opening::Branches(awaited @ true), first), _)) =
            yard.waiting.last_mut()
        {
            let word = if base - *first == 1 { "\\then" } else { "\\else" };
            *awaited = false;
            return if piece.first().text() == word {
                Ok(())
            } else {
                Err(syntax(&format!("expected `{word} (`"), span))
            };
        }
        let next = match piece.rule() {
            Rule::name | Rule::integer | Rule::truth => {
                let operand = match piece.rule() {
                    Rule::name => self.call(piece.text(), &[], span)?,
                    Rule::truth => self.typed(TermId::of_bool(piece.text() == "true"), span),
                    _ => {
                        let literal = self.store.int(integer(piece)?);
                        self.typed(literal, span)
                    }
                };
                yard.operands.push(operand);
                yard.has_operand = true;
                return Ok(());
            }
            // An argument list may be empty, or end in a comma.
            Rule::close
                if matches!(yard.waiting.last(), Some((Waiting::Open(Opening::Call(_), _), _))) =>
            {
                return self.close(piece, yard);
            }
            Rule::open => Waiting::Open(Opening::Group, base),
            Rule::builtin if piece.first().text() == "\\if" => {
                Waiting::Open(Opening::Branches(false), base)
            }
            Rule::call | Rule::builtin => Waiting::Open(Opening::Call(piece.first().text()), base),
            _ => Waiting::Prefix(Box::new(self.prefix(piece)?)),
        };
        let demanded = yard.waiting.last().and_then(|(outer, _)| outer.levels());
        if next.levels().zip(demanded).is_some_and(|((level, _), (_, least))| level < least) {
            return Err(syntax("this operator binds too loosely to stand here", span)
                .hint("put it and its operand in parentheses"));
        }
        yard.waiting.push((next, span));
        if piece.rule() == Rule::brace_open {
            yard.waiting.push((Waiting::Open(Opening::Trigger, base), span));
        }
        Ok(())
    }

    fn prefix(&mut self, piece: &Piece<'a>) -> Read<Prefix<'a>> {
        Ok(match piece.rule() {
            Rule::symbol if matches!(piece.text(), "!" | "+" | "-" | "~") => {
                Prefix::Symbol(piece.text())
            }
            Rule::cast => Prefix::Cast(self.read_type(&piece.part(Rule::sort))?),
            Rule::part => Prefix::Part(piece.part(Rule::name).text()),
            Rule::brace_open => Prefix::Trigger,
            Rule::epsilon => {
                let of = self.read_type(&piece.part(Rule::sort))?;
                Prefix::Choice(self.bind(&piece.part(Rule::name), &of))
            }
            Rule::quantifier => {
                let mut variables = Vec::new();
                for line in piece.all(Rule::constants) {
                    let of = self.read_type(&line.part(Rule::sort))?;
                    for name in line.all(Rule::name) {
                        variables.push(self.bind(&name, &of));
                    }
                }
                Prefix::Quantifier {
                    universal: piece.first().text() == "\\forall",
                    variables,
                    triggers: Vec::new(),
                }
            }
            _ => return Err(syntax("expected a term", piece.span())),
        })
    }

    fn after_operand(&mut self, piece: &Piece<'a>, yard: &mut Yard<'a>) -> Read<()> {
        match (piece.rule(), infix_level(piece.text())) {
            (Rule::symbol, Some(level)) => self.infix(piece, level, yard),
            (Rule::member | Rule::slice, _) => {
                let last = yard.operands.len() - 1;
                yard.operands[last] = self.postfix(piece, &yard.operands[last])?;
                Ok(())
            }
            (Rule::square_open, _) => {
                let index = Waiting::Open(Opening::Index, yard.operands.len() - 1);
                yard.waiting.push((index, piece.span()));
                yard.has_operand = false;
                Ok(())
            }
            (Rule::close | Rule::brace_close | Rule::square_close, _) => {
                self.reduce_while(yard, |_| true)?;
                self.close(piece, yard)
            }
            (Rule::comma, _) => {
                self.reduce_while(yard, |_| true)?;
                yard.has_operand = false;
                let in_list = matches!(
                    yard.waiting.last(),
                    Some((Waiting::Open(Opening::Call(_) | Opening::Trigger, _), _))
                );
                if in_list { Ok(()) } else { Err(syntax("unexpected `,`", piece.span())) }
            }
            _ => Err(syntax("expected an operator", piece.span())),
        }
    }

    fn infix(&mut self, piece: &Piece<'a>, level: u8, yard: &mut Yard<'a>) -> Read<()> {
        let symbol = piece.text();
        self.reduce_while(yard, |own| own > level)?;
        yard.has_operand = false;
        if let Some((Waiting::Infix(previous, count), _)) = yard.waiting.last_mut()
            && infix_level(previous) == Some(level)
        {
            match (*previous, symbol) {
                ("&", "&") | ("&&", "&&") | ("|", "|") | ("||", "||") | ("+", "+") => {
                    *count += 1;
                    return Ok(());
                }
                ("->", _) => {}
                (previous, _) if level == RELATION || (previous, symbol) == ("<-", "->") => {
                    return Err(syntax(
                        &format!("`{symbol}` cannot follow `{previous}`"),
                        piece.span(),
                    )
                    .hint("add parentheses"));
                }
                _ => self.reduce(yard)?,
            }
        }
        yard.waiting.push((Waiting::Infix(symbol, 2), piece.span()));
        Ok(())
    }

    fn reduce_while(&mut self, yard: &mut Yard<'a>, binds: impl Fn(u8) -> bool) -> Read<()> {
        while yard
            .waiting
            .last()
            .and_then(|(waiting, _)| waiting.levels())
            .is_some_and(|(level, _)| binds(level))
        {
            self.reduce(yard)?;
        }
        Ok(())
    }

    fn reduce(&mut self, yard: &mut Yard<'a>) -> Read<()> {
        let count = yard.operands.len();
        let (result, first) = match yard.waiting.pop() {
            Some((Waiting::Infix(symbol, arity), _)) => {
                (self.binary(symbol, &yard.operands[count - arity..])?, count - arity)
            }
            Some((Waiting::Prefix(prefix), span)) => {
                (self.unary(*prefix, &yard.operands[count - 1], span)?, count - 1)
            }
            _ => return Ok(()),
        };
        yard.operands.truncate(first);
        yard.operands.push(result);
        Ok(())
    }

    fn close(&mut self, piece: &Piece<'a>, yard: &mut Yard<'a>) -> Read<()> {
        let unmatched = || syntax(&format!("unmatched `{}`", piece.text()), piece.span());
        let Some((Waiting::Open(opening, base), start)) = yard.waiting.pop() else {
            return Err(unmatched());
        };
        let span = start.join(piece.span());
        let inside = &yard.operands[base..];
        yard.has_operand = false;
        let result = match (opening, piece.rule()) {
            (Opening::Trigger, Rule::brace_close) => {
                let terms: Vec<TermId> =
                    yard.operands.drain(base..).map(|operand| operand.term).collect();
                if let Some(triggers) = yard.nearest_triggers() {
                    triggers.push(self.store.pattern(&terms));
                }
                return Ok(());
            }
            (Opening::Group, Rule::close) => Typed { span, ..inside[0].clone() },
            (Opening::Index, Rule::square_close) => self.bit(&inside[0], &inside[1], span)?,
            (Opening::Call(name), Rule::close) => self.call(name, inside, span)?,
            (Opening::Branches(_), Rule::close) if inside.len() < 3 => {
                yard.waiting.push((Waiting::Open(Opening::Branches(true), base), start));
                return Ok(());
            }
            (Opening::Branches(_), Rule::close) => self.conditional(inside, span)?,
            _ => return Err(unmatched()),
        };
        yard.operands.truncate(base);
        yard.operands.push(result);
        yard.has_operand = true;
        Ok(())
    }
}
