//! Writes small IFC files in the STEP text format.

/// A builder for an IFC file. Its methods take lengths in metres, and return references to the
/// entities that they add, such as `#12`.
pub struct Step {
    lines: Vec<String>,
    per_metre: f64,
    context: String,
    /// The STEP reference, such as `#12`, of the site's placement (its coordinate system), which
    /// all building elements are positioned relative to.
    pub site: String,
}

impl Step {
    /// Starts a file with a project, a length unit, and a site at `origin`.
    pub fn new(is_in_millimetres: bool, origin: [f64; 3]) -> Self {
        let (per_metre, prefix) = if is_in_millimetres { (1000.0, ".MILLI.") } else { (1.0, "$") };
        let mut step =
            Self { lines: Vec::new(), per_metre, context: String::new(), site: String::new() };
        let (unit, axes) = (
            step.add(format!("IFCSIUNIT(*,.LENGTHUNIT.,{prefix},.METRE.)")),
            step.placement([0.0; 3]),
        );
        let units = step.add(format!("IFCUNITASSIGNMENT(({unit}))"));
        step.context =
            step.add(format!("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,{axes},$)"));
        step.add_rooted("IFCPROJECT", &format!("'P',$,$,$,$,({}),{units}", step.context));
        let axes = step.placement(origin);
        step.site = step.add(format!("IFCLOCALPLACEMENT($,{axes})"));
        step
    }

    /// Adds an entity, given as STEP text.
    pub fn add(&mut self, entity: String) -> String {
        self.lines.push(format!("#{}={entity};\n", self.lines.len() + 1));
        format!("#{}", self.lines.len())
    }

    /// Adds an entity that derives from `IfcRoot`, with a generated GUID. `rest` holds the
    /// attributes after the owner history.
    pub fn add_rooted(&mut self, class: &str, rest: &str) -> String {
        self.add(format!("{class}('{:022}',$,{rest})", self.lines.len() + 1))
    }

    /// Adds an unrotated 3D placement at a point.
    pub fn placement(&mut self, at: [f64; 3]) -> String {
        let [x, y, z] = at.map(|metres| metres * self.per_metre);
        let point = self.add(format!("IFCCARTESIANPOINT(({x:.4},{y:.4},{z:.4}))"));
        self.add(format!("IFCAXIS2PLACEMENT3D({point},$,$)"))
    }

    /// Adds an extruded box that extends from the origin to `size`.
    pub fn block(&mut self, size: [f64; 3]) -> String {
        let ([x, y, z], axes) =
            (size.map(|metres| metres * self.per_metre), self.placement([0.0; 3]));
        let middle = self.add(format!("IFCCARTESIANPOINT(({:.4},{:.4}))", x / 2.0, y / 2.0));
        let middle = self.add(format!("IFCAXIS2PLACEMENT2D({middle},$)"));
        let profile = self.add(format!("IFCRECTANGLEPROFILEDEF(.AREA.,$,{middle},{x:.4},{y:.4})"));
        let up = self.add("IFCDIRECTION((0.,0.,1.))".into());
        self.add(format!("IFCEXTRUDEDAREASOLID({profile},{axes},{up},{z:.4})"))
    }

    /// Adds an IFC `Body` shape representation that holds one geometric item. `kind` is its
    /// representation type, such as `SweptSolid`.
    pub fn body(&mut self, kind: &str, item: &str) -> String {
        self.add(format!("IFCSHAPEREPRESENTATION({},'Body','{kind}',({item}))", self.context))
    }

    /// Adds a building element with the given body. `rest` holds the attributes after its shape.
    pub fn element(&mut self, class: &str, at: [f64; 3], body: &str, rest: &str) -> String {
        let axes = self.placement(at);
        let placement = self.add(format!("IFCLOCALPLACEMENT({},{axes})", self.site));
        let shape = self.add(format!("IFCPRODUCTDEFINITIONSHAPE($,$,({body}))"));
        self.add_rooted(class, &format!("'1.04',$,$,{placement},{shape},{rest}"))
    }

    /// Adds a box-shaped element, and returns the references of the element and of its box.
    pub fn solid(
        &mut self,
        class: &str,
        at: [f64; 3],
        size: [f64; 3],
        rest: &str,
    ) -> (String, String) {
        let item = self.block(size);
        let body = self.body("SweptSolid", &item);
        (self.element(class, at, &body, rest), item)
    }

    /// Gives a geometric item a surface colour, written as `r,g,b`, and a transparency.
    pub fn set_colour(&mut self, item: &str, rgb: &str, transparency: f64) {
        let colour = self.add(format!("IFCCOLOURRGB($,{rgb})"));
        let shading = self.add(format!(
            "IFCSURFACESTYLERENDERING({colour},{transparency:.1},$,$,$,$,$,$,.FLAT.)"
        ));
        let style = self.add(format!("IFCSURFACESTYLE($,.BOTH.,({shading}))"));
        let styles = self.add(format!("IFCPRESENTATIONSTYLEASSIGNMENT(({style}))"));
        self.add(format!("IFCSTYLEDITEM({item},({styles}),$)"));
    }

    /// Returns the text of the file, with `schema` named in its header.
    pub fn text(&self, schema: &str) -> String {
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n\
             FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
            self.lines.concat()
        )
    }
}
