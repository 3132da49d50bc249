//! The words that engineers head columns and label rows with, in the languages that they commonly write in.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

/// Words or phrases in lower case, parted by commas. A hyphen at one end stands for the rest of a compound.
pub(super) struct Words {
    list: &'static str,
    index: OnceLock<Index>,
}

struct Index {
    whole: FxHashSet<&'static str>,
    /// Those that are found within a longer word.
    parts: Vec<&'static str>,
}

/// Heads a column of names.
pub(super) static NAME: Words = Words::new(
    "name,names,unit,units,position,positions,equipment,machine,tag,id,item,department,bay,plot,site,location,\
     bezeichnung,apparat,maschine,aggregat,standort,nom,équipement,nombre,equipo,nome,naam,nazwa,název,namn,navn,\
     имя,название,наименование,оборудование,名称,设备,名前",
);

/// Heads a running number.
pub(super) static SERIAL: Words = Words::new(
    "#,no,nr,n,s,п,num,number,index,idx,row,line,item,pos,sn,sr,sl,serial,lfd,lp,nummer,unnamed,\
     序号,番号",
);

/// Heads the number of a link.
pub(super) static LINK: Words =
    Words::new("stream,pipe,link,flow,connection,conveyor,cable,edge,arc,id,ref,strom,leitung");

pub(super) static FROM: Words = Words::new(
    "from,source,src,origin,upstream,sender,start,von,quelle,de,depuis,départ,origine,desde,origen,origem,da,van,\
     bron,från,fra,od,z,skąd,odkud,откуда,из,от,источник,звідки,nereden,从,起点,自",
);

pub(super) static TO: Words = Words::new(
    "to,destination,dest,dst,target,sink,downstream,receiver,end,nach,zu,an,ziel,senke,à,a,vers,arrivée,hasta,\
     hacia,destino,para,destinazione,naar,doel,till,til,do,dokąd,kam,куда,в,к,до,приёмник,приемник,куди,nereye,\
     到,终点,至",
);

pub(super) static TOTAL: Words = Words::new(
    "total,totals,sum,sums,subtotal,subtotals,sub-total,sub total,grand total,σ,∑,summe,gesamt,insgesamt,\
     gesamtsumme,zwischensumme,gesamtergebnis,gesamt-,-summe,ergebnis,totaal,subtotaal,totale,subtotale,totaux,\
     sous-total,somme,suma,soma,somma,summa,totalt,i alt,yhteensä,razem,ogółem,celkem,součet,összesen,toplam,\
     σύνολο,итого,итог,всего,сумма,разом,всього,合计,合計,总计,総計,小计,小計,합계,소계",
);

/// May label a total, and may as well be part of a name.
pub(super) static ALL: Words = Words::new(
    "all,overall,whole,entire,combined,together,altogether,alle,zusammen,tous,ensemble,todos,tutti,все,average,\
     mean,avg,mittelwert,durchschnitt,moyenne,promedio,media,среднее,平均",
);

/// Labels a row that describes the others without summing them.
pub(super) static STATISTIC: Words = Words::new(
    "max,maximum,min,minimum,count,median,anzahl,máximo,mínimo,massimo,minimo,максимум,минимум,количество",
);

/// Heads a column of remarks, or starts a note.
pub(super) static NOTE: Words = Words::new(
    "note,notes,remark,remarks,comment,comments,nb,source,sources,legend,rev,revision,hinweis,anmerkung,\
     anmerkungen,bemerkung,bemerkungen,kommentar,notiz,quelle,stand,remarque,remarques,commentaire,nota,notas,\
     observaciones,observações,obs,fuente,fonte,opmerking,opmerkingen,bron,uwagi,uwaga,poznámka,примечание,\
     примечания,прим,комментарий,источник,备注,備考,注",
);

pub(super) static ROUTE: Words = Words::new(
    "route,routing,sequence,routings,routes,arbeitsfolge,reihenfolge,ablauf,gamme,séquence,ruta,secuencia,rota,\
     roteiro,percorso,маршрут,工艺路线",
);

/// Heads a column of units of measure.
pub(super) static UNIT: Words =
    Words::new("unit,units,uom,unit of measure,einheit,unité,unidad,ед. изм,ед.изм");

/// Stands where a value is missing, and so is no title.
pub(super) static PLACEHOLDER: Words = Words::new(
    "n/a,na,n.a,none,nil,null,nan,tbd,tba,tbc,hold,x,forbidden,unknown,later,k.a,kein,keine,entfällt,нет,н/д",
);

/// Marks the row that shows how to fill in a template.
pub(super) static EXAMPLE: Words = Words::new(
    "example,examples,e.g,eg,sample row,sample data,sample entry,beispiel,beispiel-,z.b,bsp,muster,exemple,ejemplo,\
     exemplo,esempio,voorbeeld,exempel,eksempel,przykład,příklad,пример,например,образец,例,示例,記入例",
);

/// In a title, says that the table under it no longer holds.
static SUPERSEDED: Words = Words::new(
    "superseded,superceded,obsolete,outdated,deprecated,withdrawn,cancelled,canceled,deleted,archived,previous,void,\
     veraltet,ungültig,überholt,vorherige,obsolète,périmé,annulé,précédente,obsoleto,anulado,vervallen,устарело,\
     устаревшая,аннулировано,отменено,предыдущая,作废,旧版",
);

/// May say so too, or may name a part of the plant.
static OLD: Words = Words::new(
    "old,older,former,earlier,prior,last,original,archive,backup,history,alt,alte,alter,altes,ancien,ancienne,\
     anterior,antiguo,oud,oude,старая,старый,旧",
);

/// In a heading, may set the rows under it against those above.
static VERSION: Words = Words::new(
    "option,alternative,variant,scenario,proposed,rev,revision,version,removed,unused,inactive,variante,entfallen,вариант",
);

static CURRENT: Words =
    Words::new("current,new,latest,supersedes,replaces,aktuell,neu,neue,ersetzt,actuel,actual");

/// Units of measure that may follow a title with no brackets, or fill a row under the header.
pub(super) static MEASURE: Words = Words::new(
    "m,mm,cm,km,ft,in,yd,metre,metres,meter,meters,feet,m2,m3,ft2,ft3,sqm,sqft,sq,no,nos,qty,count,ha,kg,t,lb,l,h,s,min,d,a,yr,year,\
     day,week,month,kw,mw,kwh,bar,pcs,pc,ea,each,units,unit,bays,slots,stk,stück,%,м,мм,м2,м3,кг,т,ч,шт,год",
);

/// What a column that counts under this title may be headed by mistake.
pub(super) fn synonyms(title: &str) -> Words {
    Words::new(match title {
        "x" => "x,х,east,easting,ost,rechtswert,abscisse,xcoord,xpos,posx",
        "y" => "y,у,north,northing,nord,hochwert,ordonnée,ycoord,ypos,posy",
        "z" => {
            "z,elevation,elev,el,height,altitude,alt,level,floor,storey,zcoord,zpos,posz,höhe,hoehe,ebene,kote,\
             geschoss,hauteur,niveau,élévation,altura,elevación,cota,nivel,altezza,quota,hoogte,höjd,højde,høyde,\
             wysokość,výška,высота,отметка,уровень,高度,标高,高さ"
        }
        "capacity" => {
            "capacity,capacities,cap,capac,slots,max,limit,kapazität,kapazitaet,kap,plätze,capacité,capacite,\
             capacidad,capacidade,capacità,capaciteit,kapacitet,kapasitet,kapacita,kapasite,pojemność,\
             вместимость,ёмкость,емкость,容量"
        }
        "size" => {
            "size,sizes,sz,slots,bays,größe,grösse,groesse,platzbedarf,taille,tamaño,tamanho,dimensione,grootte,\
             storlek,størrelse,rozmiar,velikost,размер,大小,尺寸,サイズ"
        }
        _ => "",
    })
}

/// In lower case, with single spaces, and with `²` as `2`.
pub(super) fn folded(text: &str) -> String {
    let spaced = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if spaced.is_ascii() {
        spaced.to_ascii_lowercase()
    } else {
        spaced.nfkc().collect::<String>().to_lowercase()
    }
}

/// The words of a text that is folded.
pub(super) fn words(folded: &str) -> impl DoubleEndedIterator<Item = &str> {
    folded.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// Whether a title says that its table is out of date. Less will do if the table `repeats` the names of another.
pub(super) fn is_superseded(title: &str, repeats: bool) -> bool {
    let says_so =
        SUPERSEDED.occur_in(title) || folded(title).contains("do not use") || repeats && OLD.occur_in(title);
    says_so && (!CURRENT.occur_in(title) || folded(title).contains("superseded"))
}

/// Whether a heading leaves it in doubt that its rows count along with the others.
pub(super) fn sets_apart(heading: &str) -> bool {
    let lower = folded(heading);
    is_superseded(heading, false)
        || VERSION.occur_in(heading)
        || ["no longer", "not in use", "not used"].iter().any(|phrase| lower.contains(phrase))
}

/// Whether the text starts or ends as notes do: `Note: …`, `* estimated`, `(1) …`, `# …` or `Ground floor:`.
pub(super) fn is_marked_as_note(text: &str) -> bool {
    let lower = folded(text);
    let first = lower.split(' ').next().unwrap_or("");
    let has_more = first.len() < lower.len();
    let is_reference = first.ends_with([')', ']']) && first.chars().count() <= 3;
    let is_comment = first.trim_matches(['#', '/', '-', '=', '–']).is_empty();
    let is_keyed = words(&lower).next().is_some_and(|word| NOTE.has(word)) && lower.contains(':');
    // A rule, such as `-----`.
    let is_rule = text.len() > 2 && text.chars().all(|letter| letter.is_ascii_punctuation());
    is_rule
        || text.starts_with(['*', '†', '‡', '¹', '²', '³', '※', '©'])
        || has_more && (is_reference || is_comment)
        || is_keyed
        || lower.ends_with(':')
        || lower.contains(": ")
        || text.contains('：')
}

impl Words {
    pub const fn new(list: &'static str) -> Self {
        Self { list, index: OnceLock::new() }
    }

    pub fn iter(&self) -> impl Iterator<Item = &'static str> {
        self.list.split_terminator(',')
    }

    fn index(&self) -> &Index {
        // Chinese and Japanese put no spaces around words.
        let is_unspaced =
            |word: &str| word.chars().count() > 1 && word.starts_with(|first| first >= '\u{3000}');
        let is_part = |word: &&str| word.starts_with('-') || word.ends_with('-') || is_unspaced(word);
        self.index.get_or_init(|| Index {
            whole: self.iter().collect(),
            parts: self.iter().filter(is_part).collect(),
        })
    }

    /// `word` is folded.
    pub fn has(&self, word: &str) -> bool {
        self.index().whole.contains(word)
    }

    /// Whether the whole text is one of them, but for its letter case and punctuation at its ends.
    pub fn spell(&self, text: &str) -> bool {
        self.has(folded(text).trim_matches([':', '.', '*', '=', ' ']))
    }

    /// Whether the text is one of them or has one as a word.
    pub fn occur_in(&self, text: &str) -> bool {
        let is_in = |word: &str, part: &str| match (part.strip_prefix('-'), part.strip_suffix('-')) {
            (Some(end), _) => word.ends_with(end),
            (_, Some(start)) => word.starts_with(start),
            _ => word.contains(part),
        };
        let (text, parts) = (folded(text), &self.index().parts);
        self.has(&text)
            || words(&text).any(|word| self.has(word) || parts.iter().any(|part| is_in(word, part)))
    }
}
