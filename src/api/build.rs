//! Builds a problem in code. Everything goes through the SMT-LIB reader, and so is checked like text.

use super::{Error, Problem, Term};
use crate::logic::{Step, Store, TermId, TermMap};
use crate::syntax::smtlib::{Reader, symbol_text};
use crate::syntax::{Command, Located};

/// The declaration of one datatype. Sorts are written as in SMT-LIB: `"Int"`, `"(List Bool)"`.
#[derive(Clone, Debug)]
pub struct Datatype {
    name: String,
    constructors: Vec<(String, Vec<(String, String)>)>,
}

impl Datatype {
    /// A datatype that has no constructors yet.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), constructors: Vec::new() }
    }

    /// Adds a constructor; each field is a selector's name and a sort.
    #[must_use]
    pub fn constructor(mut self, name: &str, fields: &[(&str, &str)]) -> Self {
        self.constructors.push((
            name.to_owned(),
            fields.iter().map(|&(selector, sort)| (selector.to_owned(), sort.to_owned())).collect(),
        ));
        self
    }
}

fn symbol(name: &str) -> Result<String, Error> {
    if name.contains('|') {
        Err(Error::Misuse(format!("the name `{name}` holds a `|`")))
    } else {
        Ok(symbol_text(name).into_owned())
    }
}

fn joined(parts: impl Iterator<Item = Result<String, Error>>) -> Result<String, Error> {
    Ok(parts.collect::<Result<Vec<String>, Error>>()?.join(" "))
}

impl Problem {
    fn fragment<T>(
        &mut self,
        text: &str,
        read: impl FnOnce(&mut Reader, &mut Store, &str) -> Result<T, Located>,
    ) -> Result<T, Error> {
        read(&mut self.reader, &mut self.store, text)
            .map_err(|error| error.resolve("<argument>", text).into())
    }

    /// Declares datatypes that may refer to each other. Size counts the constructors of one call.
    pub fn declare_datatypes(&mut self, datatypes: &[Datatype]) -> Result<(), Error> {
        let constructor = |(name, fields): &(String, Vec<(String, String)>)| {
            let fields = joined(
                fields.iter().map(|(selector, sort)| Ok(format!("({} {sort})", symbol(selector)?))),
            )?;
            Ok(format!("({} {fields})", symbol(name)?))
        };
        let heads = joined(
            datatypes.iter().map(|datatype| Ok(format!("({} 0)", symbol(&datatype.name)?))),
        )?;
        let bodies = joined(datatypes.iter().map(|datatype| {
            Ok(format!("({})", joined(datatype.constructors.iter().map(constructor))?))
        }))?;
        self.fragment(&format!("(declare-datatypes ({heads}) ({bodies}))"), Reader::command)
            .map(drop)
    }

    /// Declares an uninterpreted sort.
    pub fn declare_sort(&mut self, name: &str) -> Result<(), Error> {
        self.fragment(&format!("(declare-sort {} 0)", symbol(name)?), Reader::command).map(drop)
    }

    /// Declares an uninterpreted function, for use with [`Problem::apply`].
    pub fn declare_function(
        &mut self,
        name: &str,
        parameters: &[&str],
        sort: &str,
    ) -> Result<(), Error> {
        self.fragment(
            &format!("(declare-fun {} ({}) {sort})", symbol(name)?, parameters.join(" ")),
            Reader::command,
        )
        .map(drop)
    }

    /// Declares a constant, and gives it as a term.
    pub fn declare_constant(&mut self, name: &str, sort: &str) -> Result<Term, Error> {
        self.declare_function(name, &[], sort)?;
        self.term(&format!("(as {} {sort})", symbol(name)?))
    }

    /// An integer literal. Larger ones can be had from [`Problem::term`].
    pub fn integer(&mut self, value: i64) -> Term {
        let id = self.store.int(value);
        self.handle(id)
    }

    /// Applies a function that is spelled as in SMT-LIB: `"cons"`, `"+"`, `"(_ is nil)"`, `"_size"`.
    pub fn apply(&mut self, function: &str, arguments: &[Term]) -> Result<Term, Error> {
        let arguments = self.terms(arguments)?;
        self.fragment(function, |reader, store, head| reader.apply(store, head, &arguments))
            .map(|id| self.handle(id))
    }

    /// Reads a term in SMT-LIB syntax.
    pub fn term(&mut self, text: &str) -> Result<Term, Error> {
        self.fragment(text, Reader::term).map(|id| self.handle(id))
    }

    /// `term` with the first of each pair replaced by the second, which must have the same sort.
    pub fn substitute(&mut self, term: Term, replacements: &[(Term, Term)]) -> Result<Term, Error> {
        let mut cache = TermMap::default();
        for &(old, new) in replacements {
            let pair = self.terms(&[old, new])?;
            if self.store.sort_of(pair[0]) != self.store.sort_of(pair[1]) {
                return Err(Error::Misuse("a term and its replacement differ in sort".to_owned()));
            }
            cache.insert(pair[0], pair[1]);
        }
        let root = self.terms(&[term])?[0];
        let id =
            self.store.rewrite(root, &mut cache, &mut |_: &mut Store, _: TermId| None::<Step>)?;
        Ok(self.handle(id))
    }

    /// Adds a formula to the assertions.
    pub fn assert(&mut self, formula: Term) -> Result<(), Error> {
        self.commands.push(Command::Assert(self.formulas(&[formula])?[0]));
        Ok(())
    }
}
