//! The words that engineers head columns and label rows with, in the languages that they commonly write in.

use unicode_normalization::UnicodeNormalization;

/// Words or phrases in lower case, parted by commas. A hyphen at one end stands for the rest of a compound.
#[derive(Clone, Copy)]
pub(super) struct Words(&'static str);

/// Heads a column of names.
pub(super) const NAME: Words = Words(
    "name,names,unit,units,position,positions,equipment,machine,tag,id,item,department,bay,plot,site,location,\
     bezeichnung,apparat,maschine,aggregat,standort,nom,équipement,nombre,equipo,nome,naam,nazwa,název,namn,navn,\
     имя,название,наименование,оборудование,名称,设备,名前",
);

/// Heads a running number.
pub(super) const SERIAL: Words = Words(
    "#,no,nr,n,n°,no п/п,п/п,num,number,index,idx,row,line,item,pos,s/n,sn,sr,sl,serial,lfd,lp,nummer,unnamed,\
     序号,番号",
);

pub(super) const FROM: Words = Words(
    "from,source,src,origin,upstream,sender,start,von,quelle,de,depuis,départ,origine,desde,origen,origem,da,van,\
     bron,från,fra,od,z,skąd,odkud,откуда,из,от,источник,звідки,nereden,从,起点,自",
);

pub(super) const TO: Words = Words(
    "to,destination,dest,dst,target,sink,downstream,receiver,end,nach,zu,an,ziel,senke,à,a,vers,arrivée,hasta,\
     hacia,destino,para,destinazione,naar,doel,till,til,do,dokąd,kam,куда,в,к,до,приёмник,приемник,куди,nereye,\
     到,终点,至",
);

pub(super) const TOTAL: Words = Words(
    "total,totals,sum,sums,subtotal,subtotals,sub-total,sub total,grand total,σ,∑,summe,gesamt,insgesamt,\
     gesamtsumme,zwischensumme,gesamtergebnis,gesamt-,-summe,ergebnis,totaal,subtotaal,totale,subtotale,totaux,\
     sous-total,somme,suma,soma,somma,summa,totalt,i alt,yhteensä,razem,ogółem,celkem,součet,összesen,toplam,\
     σύνολο,итого,итог,всего,сумма,разом,всього,合计,合計,总计,総計,小计,小計,합계,소계",
);

/// May label a total, and may as well be part of a name.
pub(super) const ALL: Words = Words(
    "all,overall,whole,entire,combined,together,altogether,alle,zusammen,tous,ensemble,todos,tutti,все,average,\
     mean,avg,mittelwert,durchschnitt,moyenne,promedio,media,среднее,平均",
);

/// Heads a column of remarks, or starts a note.
pub(super) const NOTE: Words = Words(
    "note,notes,remark,remarks,comment,comments,nb,source,sources,legend,rev,revision,hinweis,anmerkung,\
     anmerkungen,bemerkung,bemerkungen,kommentar,notiz,quelle,stand,remarque,remarques,commentaire,nota,notas,\
     observaciones,observações,obs,fuente,fonte,opmerking,opmerkingen,bron,uwagi,uwaga,poznámka,примечание,\
     примечания,прим,комментарий,источник,备注,備考,注",
);

pub(super) const ROUTE: Words = Words(
    "route,routing,sequence,routings,routes,arbeitsfolge,reihenfolge,ablauf,gamme,séquence,ruta,secuencia,rota,\
     roteiro,percorso,маршрут,工艺路线",
);

/// Units of measure that may follow a title with no brackets, or fill a row under the header.
pub(super) const MEASURE: Words = Words(
    "m,mm,cm,km,ft,in,yd,metre,metres,meter,meters,feet,m2,m3,ft2,ft3,sqm,sqft,ha,kg,t,lb,l,h,s,min,d,a,yr,year,\
     day,week,month,kw,mw,kwh,bar,pcs,pc,ea,each,units,unit,bays,slots,stk,stück,%,м,мм,м2,м3,кг,т,ч,шт,год",
);

/// What a column that counts under this title may be headed by mistake.
pub(super) fn synonyms(title: &str) -> Words {
    Words(match title {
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

impl Words {
    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.split(',')
    }

    /// `word` is folded.
    pub fn has(self, word: &str) -> bool {
        let is_it = |own: &str| match (own.strip_prefix('-'), own.strip_suffix('-')) {
            (Some(end), _) => word.ends_with(end),
            (_, Some(start)) => word.starts_with(start),
            _ => own == word,
        };
        !word.is_empty() && self.iter().any(is_it)
    }

    /// Whether the whole text is one of them, but for its letter case and punctuation at its ends.
    pub fn spell(self, text: &str) -> bool {
        let text = folded(text);
        self.iter().any(|own| own == text.trim_matches([':', '.', '*', '=', ' ']))
    }

    /// Whether the text is one of them or has one as a word. Chinese and Japanese put no spaces around words.
    pub fn occur_in(self, text: &str) -> bool {
        let text = folded(text);
        let is_unspaced =
            |word: &&str| word.chars().count() > 1 && word.starts_with(|first| first >= '\u{3000}');
        self.iter().any(|own| own == text && !own.is_empty())
            || words(&text).any(|word| self.has(word))
            || !text.is_ascii() && self.iter().filter(is_unspaced).any(|word| text.contains(word))
    }
}
