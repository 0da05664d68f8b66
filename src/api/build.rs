//! Builds a problem in code. Everything goes through the SMT-LIB reader, and so is checked like text.

use super::{Error, Problem, Term};
use crate::logic::{Step, Store, TermId, TermMap};
use crate::syntax::smtlib::{Reader, symbol_text};
use crate::syntax::{Command, Located};

/// The declaration of one datatype. Sorts are written as in SMT-LIB: `"Int"`, `"(List Bool)"`.
#[derive(Clone, Debug)]
pub struct Datatype {
    name: String,
    constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
struct Constructor {
    name: String,
    /// The name and the sort of each selector.
    fields: Vec<(String, String)>,
}

impl Datatype {
    /// A datatype that has no constructors yet.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), constructors: Vec::new() }
    }

    /// Adds a constructor; each field is a selector's name and a sort.
    #[must_use]
    pub fn constructor(mut self, name: &str, fields: &[(&str, &str)]) -> Self {
        let fields = fields.iter().map(|&(selector, sort)| (selector.to_owned(), sort.to_owned()));
        self.constructors.push(Constructor { name: name.to_owned(), fields: fields.collect() });
        self
    }

    /// The list of constructors, as SMT-LIB declares it.
    fn body_text(&self) -> Result<String, Error> {
        let mut text = String::new();
        for constructor in &self.constructors {
            text += &format!("({}", symbol(&constructor.name)?);
            for (selector, sort) in &constructor.fields {
                text += &format!(" ({} {sort})", symbol(selector)?);
            }
            text += ")";
        }
        Ok(format!("({text})"))
    }
}

fn symbol(name: &str) -> Result<String, Error> {
    if name.contains('|') {
        Err(Error::Misuse(format!("the name `{name}` holds a `|`")))
    } else {
        Ok(symbol_text(name).into_owned())
    }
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
        let mut heads = String::new();
        let mut bodies = String::new();
        for datatype in datatypes {
            heads += &format!("({} 0)", symbol(&datatype.name)?);
            bodies += &datatype.body_text()?;
        }
        self.declare(&format!("(declare-datatypes ({heads}) ({bodies}))"))
    }

    fn declare(&mut self, command: &str) -> Result<(), Error> {
        self.fragment(command, Reader::command)?;
        Ok(())
    }

    /// Declares an uninterpreted sort.
    pub fn declare_sort(&mut self, name: &str) -> Result<(), Error> {
        self.declare(&format!("(declare-sort {} 0)", symbol(name)?))
    }

    /// Declares an uninterpreted function, for use with [`Problem::apply`].
    pub fn declare_function(
        &mut self,
        name: &str,
        parameters: &[&str],
        sort: &str,
    ) -> Result<(), Error> {
        self.declare(&format!("(declare-fun {} ({}) {sort})", symbol(name)?, parameters.join(" ")))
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
            let (old, new) = (self.term_id(old)?, self.term_id(new)?);
            if self.store.sort_of(old) != self.store.sort_of(new) {
                return Err(Error::Misuse("a term and its replacement differ in sort".to_owned()));
            }
            cache.insert(old, new);
        }
        let root = self.term_id(term)?;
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
