//! Carries out what an input asks for, and words the answers in its language.

mod consequences;
mod dialogue;
mod horn;
mod info;
mod labels;
mod options;
mod princess;
mod reading;
mod reply;
mod requests;
mod runner;
mod simplify;

pub use dialogue::Dialogue;
pub use info::imitated_z3_version;
pub use princess::answer_query;
pub use reply::{Check, Failure, Reply};
pub use runner::{Convention, Runner, Setting};
