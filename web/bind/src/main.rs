//! Does what the `wasm-bindgen` command does for the page, without that command's servers and test runners to compile.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [module, folder] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("give the module, and the folder to write to".into());
    };
    let mut bindings = wasm_bindgen_cli_support::Bindgen::new();
    bindings.input_path(module).out_name("engine").web(true)?.typescript(true);
    Ok(bindings.omit_default_module_path(true).remove_name_section(true).generate(folder)?)
}
