//! A repository of any size. Of each ten objects two are interfaces, seven are classes and one is a report, and every
//! third class has a test include. The classes call one another in a binary tree.

use super::repo::Repo;

pub fn repository(objects: usize) -> Repo {
    repository_after(0, objects)
}

/// One whose objects are numbered from `taken + 1`, so that several fit into one system. `taken` counts in tens.
pub fn repository_after(taken: usize, objects: usize) -> Repo {
    let (repo, mut classes, mut interface) = (Repo::new(), Vec::<usize>::new(), 0);
    for number in taken + 1..=taken + objects {
        match number % 10 {
            1 | 6 => {
                interface = number;
                repo.interface(&format!("ZIF_GEN_{number:05}"), "METHODS amount\n    RETURNING VALUE(result) TYPE i.");
            }
            0 => {
                let statements =
                    format!("\nSTART-OF-SELECTION.\n  DATA(sum) = {}=>sum( ).\n  WRITE / sum.", class_name(number - 1));
                repo.program(&format!("ZGEN_{number:05}"), &statements);
            }
            _ => {
                let called = classes.len().checked_sub(1).map(|earlier| classes[earlier / 2]);
                class(&repo, number, interface, called, classes.len() % 3 == 2);
                classes.push(number);
            }
        }
    }
    repo
}

/// Changes one line of a class that has a test include.
pub fn change_one_class(repo: &Repo) {
    let path = format!("src/{}.clas.abap", class_name(4));
    let source = std::fs::read_to_string(repo.path().join(&path)).unwrap();
    repo.file(&path, source.replacen("result = ", "result = 1 + ", 1));
}

fn class_name(number: usize) -> String {
    format!("zcl_gen_{number:05}")
}

fn class(repo: &Repo, number: usize, interface: usize, called: Option<usize>, with_tests: bool) {
    let (name, interface) = (class_name(number), format!("zif_gen_{interface:05}"));
    let call = called.map(|called| format!(" + {}=>sum( )", class_name(called))).unwrap_or_default();
    let source = format!(
        "CLASS {name} DEFINITION PUBLIC FINAL CREATE PUBLIC.\n  PUBLIC SECTION.\n    INTERFACES {interface}.\n    \
         CLASS-METHODS sum\n      RETURNING VALUE(result) TYPE i.\n  PROTECTED SECTION.\n  PRIVATE SECTION.\nENDCLASS.\n\n\
         CLASS {name} IMPLEMENTATION.\n  METHOD sum.\n    result = {number}{call}.\n  ENDMETHOD.\n\n  \
         METHOD {interface}~amount.\n    result = sum( ).\n  ENDMETHOD.\nENDCLASS.\n"
    );
    repo.class_with_source(&name, &source);
    if with_tests {
        let tests = format!(
            "CLASS ltc_sum DEFINITION FINAL FOR TESTING RISK LEVEL HARMLESS DURATION SHORT.\n  PRIVATE SECTION.\n    \
             METHODS is_positive FOR TESTING.\nENDCLASS.\n\nCLASS ltc_sum IMPLEMENTATION.\n  METHOD is_positive.\n    \
             cl_abap_unit_assert=>assert_true( xsdbool( {name}=>sum( ) > 0 ) ).\n  ENDMETHOD.\nENDCLASS.\n"
        );
        repo.part("clas", &name, "testclasses.abap", tests);
    }
}
