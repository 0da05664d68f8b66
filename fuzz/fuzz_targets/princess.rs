#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    adt2euf_fuzz::read_and_reduce(bytes, adt2euf::Format::Princess);
});
