//! The density and design commands.

use crate::support::{Scratch, near};

#[test]
fn a_spanish_longitude_is_not_taken_for_a_length() {
    let scratch = Scratch::new();
    let stations = "Norte,2024,arena,1,18.1,-66.5,100,10,10\nNorte,2024,arena,2,18.2,-66.6,100,10,30\n";
    scratch.write("t.csv", format!("Banco,Año,Estrato,Estación,Latitud,Longitud,Largo,Ancho,Adultos\n{stations}"));
    scratch.write("s.csv", "Banco,Estrato,Área (ha)\nNorte,arena,1000000\nNorte,pasto,5\n");
    let survey = &scratch.json("density t.csv --strata s.csv")["surveys"][0];
    near(&survey["density_per_ha"], 200.0, 1e-9);
    near(&survey["se"], 100.0, 1e-6);
    scratch.warns("density t.csv --strata s.csv", "pasto");
    // Stations have a CV of √2 / 2, so a CV of 0.11 takes 0.5 / 0.11² = 41.3 of them.
    assert_eq!(scratch.json("design t.csv --strata s.csv --target-cv 0.11")["designs"][0]["stations"], 42);
}

#[test]
fn strata_and_remarks_that_sound_like_statistics_are_data() {
    let scratch = Scratch::new();
    let stations = "2024,Faible,1,100,1,good\n2024,Faible,2,100,1,average\n2024,Moyenne,3,100,3,good\n2024,Moyenne,4,100,3,good\n\
        2024,Forte,5,100,2,average\n2024,Forte,6,100,2,good\n";
    scratch.write("t.csv", format!("Année,Strate,Station,Surface (m2),Adultes,Visibility\n{stations}"));
    scratch.write("s.csv", "Strate,Superficie (ha)\nFaible,10\nMoyenne,20\nForte,10\nTotal,40\n");
    near(&scratch.json("density t.csv --strata s.csv")["surveys"][0]["density_per_ha"], 225.0, 1e-9);
}
