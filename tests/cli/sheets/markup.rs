//! Files called .xls that are web pages, or Excel 2003's XML.

use super::{PIPES, PLANT, assert_outcomes, outcome, plant};
use crate::support::utf16;

fn html(table: &str) -> String {
    let row = |line: &str| format!("<tr><td>{}</td></tr>\n", line.replace(',', "</td><td>"));
    format!("<table>\n{}</table>", table.lines().map(row).collect::<String>())
}

#[test]
fn a_web_page_is_read_as_a_browser_shows_it() {
    let page = html(PIPES);
    let head = "<!DOCTYPE html><html><head><title>1,2</title><style><!-- .x1\n{text-decoration: line-through;} --></style>\
                <script>if (a<b) '<td>'</script></head><body><h1>Line list</h1>";
    let cases = [
        (page.clone(), "="),
        (format!("{head}{page}<p>Source: survey"), "="),
        (page.replace("</td>", "").replace("</tr>", "").replace("<td>", "<TD align=left>\n <b>&nbsp;"), "="),
        (
            page.replace("<td>mill</td><td>mixer", "<td rowspan=2>mill</td><td>mixer")
                .replace("<td>mill</td>", ""),
            "=",
        ),
        (page.replacen("<tr>", "<caption>Pipes</caption><tr><th colspan=\"3\">Rev C</th></tr><tr>", 1), "="),
        (format!("<table><tr><td>Menu</td></tr><tr><td>{page}</td></tr></table>"), "="),
        (format!("{}{page}", html("DN,price\n25,1\n50,2")), "="),
        (page.replace("44", "<span style='display: none'>0</span>&#52;4"), "="),
        (page.replace("<td>44", "<td x:num=\"44\">40"), "="),
        (page.replace("44", "<del>51</del>44"), "="),
        (
            format!("{head}{}", page.replace("</table>", "<tr class=x1><td>mill<td>press<td>9</table>")),
            "= doubtful-sheet@7:1",
        ),
        (page.replace("<tr><td>mixer", "<tr style=\"display:none\"><td>mixer"), "= hidden-cells@4:1"),
        (page.replace("44", "44<sup>1</sup>"), "bad-cell@2:3"),
        (page.replace("44", "4<br>400"), "bad-cell@2:3"),
        ("<html><frameset><frame src='sheet001.htm'></frameset></html>".into(), "bad-sheet@5:12"),
    ];
    assert_outcomes(&plant(PLANT), "pipes", cases);
    let declared =
        format!("<meta charset=windows-1251>{}", page.replace("from", "Куда").replace(">to<", ">Откуда<"));
    let swapped = plant(PLANT).write("pipes", PIPES.replace("from,to", "to,from")).total("m.weber");
    assert_eq!(outcome(plant(PLANT).write("pipes", encoding_rs::WINDOWS_1251.encode(&declared).0)), swapped);
    assert_outcomes(&plant(PLANT), "pipes", [(utf16(&format!("\u{FEFF}{page}"), true), "=")]);
}

fn worksheet(name: &str, table: &str) -> String {
    let cell = |text: &str| {
        let kind = if text.parse::<f64>().is_ok() { "Number" } else { "String" };
        format!("<Cell><Data ss:Type=\"{kind}\">{text}</Data></Cell>")
    };
    let rows: String = table
        .lines()
        .map(|line| format!("<Row>{}</Row>\n", line.split(',').map(cell).collect::<String>()))
        .collect();
    format!("<Worksheet ss:Name=\"{name}\"><Table>{rows}</Table></Worksheet>")
}

fn workbook(sheets: &str) -> String {
    format!(
        r#"<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
        <Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
        <Styles><Style ss:ID="gone"><Font ss:StrikeThrough="1"/></Style><Style ss:ID="child" ss:Parent="gone"/>
        <Style ss:ID="euro"><NumberFormat ss:Format="Euro Currency"/></Style>
        <Style ss:ID="dollar"><NumberFormat ss:Format="&quot;$&quot;#,##0"/></Style></Styles>
        <Names><NamedRange ss:Name="Current" ss:RefersTo="='Line list'!R1C1:R5C3"/></Names>{sheets}</Workbook>"#
    )
}

#[test]
fn an_xml_workbook_is_read_as_any_other() {
    let sheet = worksheet("Line list", PIPES);
    let cost = |cell: &str| sheet.replace("<Cell><Data ss:Type=\"Number\">44</Data></Cell>", cell);
    let hidden = "</Table><WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>";
    let longer = worksheet("Line list", &format!("{PIPES}mill,press,9"));
    let styled = |sheet: &str, cost: &str, style: &str| {
        let data = format!("><Data ss:Type=\"Number\">{cost}<");
        sheet.replace(&data, &format!(" ss:StyleID=\"{style}\"{data}"))
    };
    let cases = [
        (sheet.clone(), "="),
        (worksheet("Cover", "Study") + &sheet, "="),
        (worksheet("Old", &PIPES.replace("44", "1")).replace("</Table>", hidden) + &sheet, "="),
        (sheet.replacen("<Row>", "<Row ss:Index=\"4\">", 1).replace("<Row><Cell>", "<Row><Cell ss:Index=\"1\">"), "="),
        (sheet.replace("<Cell><Data ss:Type=\"String\">mill</Data></Cell><Cell><Data ss:Type=\"String\">dryer", "<Cell ss:Index=\"2\"><Data ss:Type=\"String\">dryer")
            .replacen("<Row><Cell><Data ss:Type=\"String\">mill", "<Row><Cell ss:MergeDown=\"1\"><Data ss:Type=\"String\">mill", 1), "="),
        (cost("<Cell><ss:Data ss:Type=\"String\"><S><Font>51</Font></S><Font>44</Font></ss:Data><Comment><Data>9</Data></Comment></Cell>"), "="),
        (cost("<Cell ss:Formula=\"=4*11\"/>"), "bad-cell@2:3"),
        (cost("<Cell><Data ss:Type=\"DateTime\">2026-01-02T00:00:00.000</Data></Cell>"), "bad-cell@2:3"),
        (styled(&styled(&sheet, "44", "dollar"), "35", "euro"), "bad-cell@3:3"),
        (longer.replace("<Row><Cell><Data ss:Type=\"String\">mill</Data></Cell><Cell><Data ss:Type=\"String\">press", "<Row ss:StyleID=\"child\"><Cell><Data ss:Type=\"String\">mill</Data></Cell><Cell><Data ss:Type=\"String\">press"), "= doubtful-sheet@6:1"),
        (sheet.replace("<Table>", "<Table><Column ss:Index=\"3\" ss:Hidden=\"1\"/>"), "= hidden-cells@2:3"),
    ];
    assert_outcomes(&plant(PLANT), "pipes", cases.map(|(sheets, expected)| (workbook(&sheets), expected)));
    let named = plant(&PLANT.replace("\"pipes\"", "\"pipes\" range \"current\""));
    assert_eq!(outcome(named.write("pipes", workbook(&longer))), outcome(&plant(PLANT)));
}
