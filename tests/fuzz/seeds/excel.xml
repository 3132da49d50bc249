<worksheet><cols><col min="5" max="5" hidden="1"/></cols><sheetData>
<row r="1"><c r="A1" t="inlineStr"><is><t>from</t></is></c><c t="inlineStr"><is><t>to</t></is></c><c t="str"><v>flow</v></c></row>
<row r="2"><c r="A2" t="inlineStr"><is><r><t>a</t></r><r><rPr><strike/></rPr><t>c</t></r></is></c><c r="B2" t="str"><v>b</v></c>
<c r="C2" s="0"><f>1+1.5</f><v>2.5</v></c></row>
</sheetData><mergeCells><mergeCell ref="C2:C3"/></mergeCells></worksheet>
