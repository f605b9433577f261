//! The roles that columns play, and the headers that name them in English, Spanish and French.

use crate::ingest::values::{grade, species, unit};
use crate::names::{among, any_among};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Role {
    /// As written in `--map` and `columns`.
    pub(crate) name: &'static str,
    /// Parted by `|`, the better first.
    phrases: &'static str,
}

macro_rules! roles {
    ($($constant:ident $name:literal $phrases:literal)*) => {
        $(pub(crate) const $constant: Role = Role { name: $name, phrases: $phrases };)*
    };
}

roles! {
    DATE "date" "date|fecha|trip date|return date|purchase date|fecha compra|date achat|dt"
    YEAR "year" "year|ano|anio|annee|an|yr|yyyy|years|anos|annees|season|temporada|saison|campagne"
    MONTH "month" "month|mes|mois|mo|mon|months"
    DAY "day" "day|dia|jour|dd"
    GROUND "ground" "ground|grounds|bank|banco|banc|caladero|zone|zona|area|lieu|secteur|sector|stock|region|island|isla|ile"
    SURVEYED_GROUND "ground" "ground|bank|banco|banc|caladero|zone peche|zona pesca|fishing area|fishing zone|area pesca|island|isla|ile"
    SITE "site" "site|sitio|port|puerto|lugar|location|localidad|beach|playa|place|point|punto"
    VESSEL "vessel" "vessel|boat|embarcacion|barco|bote|buque|lancha|navire|bateau|embarcation|vessel registration|matricula"
    FISHER "fisher" "fisher|fisherman|diver|pescador|buzo|pecheur|plongeur|captain|capitan"
    PLANT "plant" "plant|planta|usine|processing plant|processor|buyer|comprador|acheteur|dealer|company|empresa|cooperative|cooperativa"
    TICKET "ticket" "ticket|trip ticket|receipt|recibo|recu|boleta|invoice|factura|facture|folio|slip|bon|comprobante|voucher|trip|viaje"
    WEIGHT "weight" "weight|peso|poids"
    UNIT "unit" "unit|units|unidad|unite|weight unit|weight units|unidad peso|unite poids|uom|unit measure|unidad medida|unite mesure"
    GRADE "grade" "grade|grado|processing grade|grado procesamiento|grado limpieza|grado proceso|degre transformation|degre nettoyage|\
        processing|processing level|procesamiento|proceso|transformation|presentation|presentacion|limpieza|nettoyage|clean|% clean|\
        percent clean|% limpio|% limpieza|condition|form|state|estado|etat"
    SPECIES "species" "species|especie|especies|espece|especes|scientific|cientifico|scientifique|common|comun|commun|fao|taxon|sp|spp|recurso|species group"
    PRODUCT "product" "product|producto|produit|item|product type|tipo producto|type produit"
    STRATUM "stratum" "stratum|strata|estrato|estratos|strate|strates|habitat"
    STATION "station" "station|estacion|site|sitio|dive|inmersion|plongee"
    TRANSECT "transect" "transect|transecto|replicate|replica"
    AREA_M2 "area_m2" "area|superficie|surface|transect area|area transecto|area surveyed|area muestreada"
    LENGTH_M "length_m" "length|longitud|largo|longueur|transect length|longitud transecto|longueur transect|distance|distancia"
    WIDTH_M "width_m" "width|ancho|anchura|largeur|transect width|ancho transecto|largeur transect"
    AREA_HA "area_ha" "area|superficie|surface|stratum area|area estrato|hectares|hectareas|ha|acres"
    ADULTS "adults" "adults|adult|adultos|adultes|adult count|mature|live adults|adultos vivos|adultes vivants|nb adultes|queen conch adults|adult conch"
    JUVENILES "juveniles" "juveniles|juvenile|juvenile count|immature|nb juveniles"
    COUNT "count" "count|conteo|cantidad|total count|effectif|number|numero|nombre|conch|caracoles|lambis|individuals|individuos|individus|n|total"
    LATITUDE "latitude" "latitude|latitud|lat"
    LONGITUDE "longitude" "longitude|lon|long|lng"
    MEAT_WEIGHT "weight_g" "meat weight|peso carne|poids chair|meat|carne|chair|weight|peso|poids|weight class|clase peso|classe poids|grams|gramos|grammes|g"
    FREQUENCY "frequency" "frequency|frecuencia|frequence|freq|count|effectif|cantidad|number|numero|nombre|n|meats|individuals|individuos"
    SHELL_LENGTH "length_mm" "shell length|length|longitud concha|longitud sifonal|longitud|largo|talla|longueur coquille|longueur|siphonal length"
    LIP "lip_mm" "lip|lip thickness|labio|grosor labio|espesor labio|levre|epaisseur levre"
    CATCH "catch" "catch|captura|capturas|capture|captures|prise|prises|yield|landings|desembarques|debarquements|weight|peso|poids"
    EFFORT "effort" "effort|esfuerzo|effort hours|esfuerzo horas|effort heures|effort days|esfuerzo dias|diver hours|horas buzo|\
        heures plongeur|hours|horas|heures|dive hours|horas buceo|heures plongee|diver days|days|dias|jours"
    INDEX "index" "index|indice|cpue|abundance index|indice abundancia|indice abondance|catch rate|pue"
    PRICE "price" "price|precio|prix"
    GEAR "gear" "gear|arte|engin|method|metodo|methode"
    DEPTH "depth" "depth|profundidad|profondeur"
    PERIOD "period" "period|periodo|periode"
    RECOVERED "recovered" "recovered|recoveries|recaptured|recaptures|recuperados|recuperadas|recapturas|recapturados|recuperes|tags recovered"
    TAXON "taxon" "taxon|species|especie|espece"
    IMPORTER "importer" "importer|importador|importateur"
    EXPORTER "exporter" "exporter|exportador|exportateur"
    ORIGIN "origin" "origin|origine|origen|pais origen"
    SOURCE "source" "source|fuente|procedencia"
    TERM "term" "term|termino|terme"
    IMPORTER_QUANTITY "importer_quantity" "importer reported quantity|importer quantity"
    EXPORTER_QUANTITY "exporter_quantity" "exporter reported quantity|exporter quantity"
    FILE "file" "file|archivo|fichier"
    SHEET "sheet" "sheet|hoja|feuille"
    ROW "row" "row|rows|fila|filas|ligne|lignes"
    COLUMN "column" "column|columna|colonne"
    OLD "old" "old|was|anterior|antes|ancien|ancienne"
    NEW "new" "new|nuevo|nouveau|nouvelle"
    REASON "reason" "reason|why|motivo|razon|raison|motif"
}

const GLUE: &str = "of the de del du des d la le l el en in s";
/// Words that add nothing to what a header means.
const PADDING: &str = "name nombre nom code codigo id no n # num nro number numero fishing pesca peche fished landing landings \
    landed desembarque desembarco debarquement catch captura capture survey sample muestreo dd mm yy yyyy aaaa jj aa total \
    m cm ft yd yards meters metres metros feet 2 sq ha km acres hectares h hrs deg type tipo observed";
const PER_EFFORT: &str = "per por par h hr hour hora heure day dia jour trip viaje diver buzo";
const WEIGHT_WORDS: &str = "weight weights wt wgt peso poids landings landed catch catches captura capturas capture \
    captures desembarque desembarques desembarcado debarquement debarquements prise prises production produccion meat carne chair";
/// These stand for the weight only where nothing clearer does.
const QUANTITY_WORDS: &str = "quantity qty cantidad quantite volume volumen total";
const NOT_WEIGHT: &str = "price prices precio precios prix value values valor valeur cost costo cout paid pagado paye revenue \
    ingreso ingresos montant importe monto $ usd us ec xcd bzd jmd eur euro euros dollars dolares per por par rate cpue \
    average avg mean promedio media moyen moyenne cumulative running acumulado cumul cumule quota cuota limit balance saldo \
    ice hielo glace fuel combustible carburant bait carnada tare tara tonnage factor facteur share date fecha time hora \
    trips viajes sorties fishers pescadores pecheurs boats vessels crew effort esfuerzo days dias jours hours horas heures rows \
    tac target objectif change variation variacion difference diferencia forecast ytd";
/// These rule a weight out, but are also parts of the names of places: Cayo Media Luna.
const ALSO_IN_NAMES: &str = "media ice hielo glace par per por time hora mean";
/// What rows, tables and columns beside the catch are about.
const OTHER_MEASURES: &str = "price prices precio precios prix value values valor valeur revenue ingresos $ usd effort esfuerzo \
    quota quotas cuota cupo tac target objectif";
const EXPORTS: &str = "exports exported exportacion exportaciones exportation exportations";
const TOTAL_WORDS: &str =
    "total totals totales totaux subtotal subtotals subtotales sum suma somme tot annual anual annuel ytd";
const PLACE_WORDS: &str = "bank banks banco bancos banc cay cays cayo cayos caye key keys reef arrecife recif island islands isla ile \
    bay bahia baie shoal shelf lagoon laguna coast costa cote zone zona area ground north south east west norte sur este oeste \
    nord sud est ouest st saint san santa point punta atoll areas zones zonas port puerto cape cabo beach playa";

impl Role {
    /// How well a header names this role: 0 is best.
    pub(crate) fn rank(&self, header: &[String]) -> Option<usize> {
        let plain: Vec<&str> = header.iter().map(String::as_str).filter(|word| !among(word, GLUE)).collect();
        let is_amount = [MEAT_WEIGHT, CATCH].contains(self);
        if is_amount && any_among(header, "shell concha coquille") && !any_among(header, "in with con en avec") {
            return None;
        }
        // An animal's total weight has its shell in it, and a catch rate is no catch.
        let is_whole = any_among(header, "total totale") && !any_among(header, "meat carne chair");
        if (*self == MEAT_WEIGHT && is_whole) || (*self == CATCH && any_among(header, PER_EFFORT)) {
            return None;
        }
        // "No lip" counts juveniles.
        if *self == LIP && header.first().is_some_and(|word| word == "no") {
            return None;
        }
        // The 2 of m² is padding; that of "Zone 2" is not.
        if header.windows(2).any(|pair| pair[1] == "2" && among(&pair[0], PLACE_WORDS)) {
            return None;
        }
        let own = |word: &str| self.phrases.split(['|', ' ']).any(|part| part == word);
        let describes_amount = |word: &str| {
            unit::is_unit_word(word)
                || grade::is_grade_word(word)
                || species::is_conch_word(word)
                || word.parse::<u8>().is_ok()
        };
        let describes_rate = |word: &str| unit::is_unit_word(word) || among(word, PER_EFFORT);
        let idle = |word: &str| {
            among(word, PADDING)
                || (is_amount && describes_amount(word))
                || (*self == INDEX && describes_rate(word))
                || (*self == AREA_HA && among(word, "square miles mi"))
        };
        let position =
            |words: Vec<&str>| self.phrases.split('|').position(|phrase| phrase.split(' ').eq(words.iter().copied()));
        let dated = || {
            *self == DATE
                && plain.len() <= 4
                && any_among(header, "date fecha")
                && !any_among(header, "to birth entered entry nacimiento saisie")
        };
        position(plain.clone())
            .or_else(|| position(plain.iter().copied().filter(|word| !idle(word)).collect()))
            .or_else(|| {
                position(
                    plain
                        .iter()
                        .copied()
                        .filter(|word| !idle(word) || (own(word) && !unit::is_mass(word) && *word != "ha"))
                        .collect(),
                )
            })
            .or_else(|| dated().then_some(99))
            .map(|rank| if [ADULTS, JUVENILES, COUNT].contains(self) && is_per_area(header) { rank + 50 } else { rank })
    }
}

pub(crate) fn speaks_of_the_dead(words: &[String]) -> bool {
    any_among(words, "dead empty knocked muerto muerta muertos muertas mort morts vide vides vacia vacias vacio")
}

/// Of a header of counts: "Adults/ha".
pub(crate) fn is_per_area(header: &[String]) -> bool {
    any_among(header, "ha hectare hectares hectarea hectareas km density densidad densite")
        || header.ends_with(&["m", "2"].map(String::from))
}

pub(crate) fn is_padding(word: &str) -> bool {
    among(word, GLUE) || among(word, PADDING)
}

pub(crate) fn is_weight_word(word: &str) -> bool {
    among(word, WEIGHT_WORDS)
}

/// A word that any header, title or label of conch weights may hold, and that so tells none from another.
pub(crate) fn is_commonplace(word: &str) -> bool {
    is_padding(word)
        || is_weight_word(word)
        || unit::is_unit_word(word)
        || grade::is_grade_word(word)
        || species::is_conch_word(word)
        || word.parse::<u32>().is_ok()
}

/// A header that speaks of weight: by a word for it, or by a unit of mass.
pub(crate) fn speaks_of_weight(header: &[String]) -> bool {
    header.iter().any(|word| is_weight_word(word) || unit::is_mass(word))
}

pub(crate) fn speaks_of_quantity(header: &[String]) -> bool {
    header.iter().all(|word| {
        among(word, QUANTITY_WORDS) || is_padding(word) || unit::is_unit_word(word) || species::is_conch_word(word)
    }) && header.iter().any(|word| {
        among(word, QUANTITY_WORDS) || species::is_conch_word(word) || (unit::is_unit_word(word) && word.len() > 2)
    })
}

/// Prices, values, averages, effort and the like.
pub(crate) fn rules_out_weight(header: &[String]) -> bool {
    let is_place = names_a_place(header);
    let to_date = header.windows(2).any(|pair| pair == ["to", "date"] || pair == ["la", "fecha"]);
    let is_excused = |word: &str| (is_place && among(word, ALSO_IN_NAMES)) || (to_date && among(word, "date fecha"));
    !is_named_feature(header) && header.iter().any(|word| among(word, NOT_WEIGHT) && !is_excused(word))
}

pub(crate) fn is_other_measure(word: &str) -> bool {
    among(word, OTHER_MEASURES)
}

pub(crate) fn is_export_word(word: &str) -> bool {
    among(word, EXPORTS)
}

/// "Pearl Cays" and "Zone 2" are places, whatever else their words mean. "Zone" and "Fishing area" are headers.
pub(crate) fn names_a_place(words: &[String]) -> bool {
    let says_more = |word: &String| !among(word, PLACE_WORDS) && (!is_padding(word) || word == "2");
    sounds_like_place(words) && words.iter().any(says_more) && !any_among(words, "conch caracol lambi")
}

/// "Lobster Cay" and "Fishers Bay", unlike "Lobster, North Cay".
pub(crate) fn is_named_feature(words: &[String]) -> bool {
    matches!(words, [first, last] if among(last, "cay caye cays key bay point reef bank") || among(first, "cayo cabo punta"))
}

/// "National" or "All banks".
pub(crate) fn means_everywhere(words: &[String]) -> bool {
    let mut rest = words.iter().filter(|word| !is_padding(word) && !unit::is_mass(word) && !among(word, "los las les"));
    match (rest.next(), rest.next(), rest.next()) {
        (Some(only), None, _) => among(only, "all todos todas tous toutes national nacional overall ensemble"),
        (Some(first), Some(second), None) => {
            among(first, "all todos todas tous toutes")
                && among(second, "grounds banks areas zones bancos zonas bancs islands")
        }
        _ => false,
    }
}

pub(crate) fn is_total_word(word: &str) -> bool {
    among(word, TOTAL_WORDS)
}

pub(crate) fn sounds_like_place(words: &[String]) -> bool {
    any_among(words, PLACE_WORDS)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::names::words;

    #[test]
    fn headers_find_their_roles() {
        let named = [
            (DATE, "Date de débarquement"),
            (DATE, "Date (dd/mm/yyyy)"),
            (GROUND, "Zone de pêche"),
            (SITE, "Landing site"),
            (VESSEL, "Nombre de la embarcación"),
            (TICKET, "Receipt No."),
            (CATCH, "TotalCatch_g"),
            (AREA_HA, "Area (ha)"),
            (AREA_M2, "Área (m²)"),
            (MEAT_WEIGHT, "Meat weight, 85% clean (g)"),
            (YEAR, "AÑO"),
            (INDEX, "CPUE (kg/day)"),
            (CATCH, "Catch (kg)"),
        ];
        for (role, header) in named {
            assert!(role.rank(&words(header)).is_some(), "{header}");
        }
        for (role, header) in [
            (YEAR, "Year built"),
            (VESSEL, "Vessel length"),
            (GROUND, "Bank account"),
            (MEAT_WEIGHT, "Shell weight"),
            (MEAT_WEIGHT, "Total weight (g)"),
            (CATCH, "Catch (kg/h)"),
        ] {
            assert_eq!(role.rank(&words(header)), None, "{header}");
        }
    }
}
