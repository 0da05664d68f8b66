//! The `adt2euf` program.

fn main() {
    adt2euf::main()
}
