//! The data preview, which runs one `SELECT`.

use super::Call;
use crate::wire::{Answer, Reply, TEXT, XML};
use crate::xml::Element;
use crate::{Profile, sql};

const MEDIA: &str = "application/vnd.sap.adt.datapreview.table.v1+xml";
const MAX_LINE: usize = 255;

fn refusal(message: impl AsRef<str>) -> Reply {
    Reply::error(400, "ExceptionDataPreviewGeneral", message)
}

pub fn freestyle(call: &Call) -> Answer {
    let switches = call.system.config.switches;
    call.request.expect_content(&[TEXT])?;
    call.request.negotiate(&[MEDIA, XML])?;
    if call.system.is(Profile::Btp) || switches.sql_refused {
        return Err(refusal("No authorization to view data"));
    }
    let limit = call.request.param("rowNumber").and_then(|limit| limit.parse().ok()).unwrap_or(100);
    // The statement becomes ABAP source, so long lines are cut in silence and a star starts a comment.
    let lines = call.request.text()?.lines().filter(|line| !line.starts_with('*'));
    let statement = lines.map(|line| line.chars().take(MAX_LINE).collect::<String>()).collect::<Vec<_>>().join("\n");
    let mut result = sql::run(call.system, &statement).map_err(refusal)?;
    let total = Element::leaf("dataPreview:totalRows", result.rows.len().to_string());
    result.rows.truncate(limit);
    let columns = result.columns.iter().enumerate().map(|(index, name)| {
        let metadata = [("dataPreview:name", &**name), ("dataPreview:type", "C"), ("dataPreview:description", name)];
        let values = result.rows.iter().map(|row| Element::leaf("dataPreview:data", &row[index]));
        Element::new("dataPreview:columns")
            .child(Element::new("dataPreview:metadata").attrs(&metadata))
            .child(Element::new("dataPreview:dataSet").children(values))
    });
    let root = Element::new("dataPreview:tableData")
        .children((!switches.sql_without_total).then_some(total))
        .child(Element::leaf("dataPreview:isHanaAnalyticalView", "false"))
        .child(Element::leaf("dataPreview:executedQueryString", statement))
        .children(columns);
    Ok(Reply::xml(MEDIA, &root))
}
