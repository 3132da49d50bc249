<office:document-content><office:body><office:spreadsheet><table:table table:name="S">
<table:table-row>
<table:table-cell office:value-type="string"><text:p>from</text:p></table:table-cell>
<table:table-cell office:value-type="string"><text:p>to</text:p></table:table-cell>
<table:table-cell office:value-type="string"><text:p>flow</text:p></table:table-cell>
</table:table-row><table:table-row table:number-rows-repeated="1">
<table:table-cell office:value-type="string"><text:p><text:span text:style-name="T1">a</text:span></text:p></table:table-cell>
<table:table-cell office:value-type="string"><text:p>b</text:p></table:table-cell>
<table:table-cell table:number-columns-spanned="1" office:value-type="float" office:value="2.5"><text:p>2,5</text:p></table:table-cell>
</table:table-row></table:table></office:spreadsheet></office:body></office:document-content>
