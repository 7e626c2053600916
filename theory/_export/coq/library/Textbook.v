(* The textbook lemmas, and the rules of order that need a square root. *)
From mathcomp Require Import all_ssreflect all_algebra zify.
From Feedback Require Import Vocabulary Forms Spectral.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Unset Printing Implicit Defensive.
Local Open Scope ring_scope.

Section Textbook.
Variable C : numClosedFieldType.
Local Notation M m n := 'M[C]_(m, n).
Implicit Types (m n k : nat).

Lemma strengthen n (X : M n n) : semidefinite X -> row_full X -> definite X.
Proof.
move=> p; have [R e] := gram_factor p; move=> full; split=> [|v v0]; first exact: p.1.
by move: full; rewrite e quadratic_gram norm2_gt0 => /full_factor /full_nonzero; apply.
Qed.

Lemma trace_gram n (R S : M n n) :
  \tr (adjoint R *m R *m (adjoint S *m S)) = norm2 (S *m adjoint R).
Proof. by rewrite /norm2 adjointM adjointK -mulmxA mxtrace_mulC !mulmxA. Qed.

Lemma trace_ge0 n (X Y : M n n) : semidefinite X -> semidefinite Y -> 0 <= \tr (X *m Y).
Proof. by move=> /gram_factor [R ->] /gram_factor [S ->]; rewrite trace_gram norm2_ge0. Qed.

Lemma trace_gt0 n (X Y : M n n) : (0 < n)%N -> definite X -> definite Y -> 0 < \tr (X *m Y).
Proof.
move=> n0 x y; have := full_mul (definite_full y) (definite_full x).
have [R ->] := gram_factor (definiteW x); have [S ->] := gram_factor (definiteW y).
rewrite trace_gram norm2_gt0 mulmxA -(mulmxA _ S); apply: contraTneq => ->.
by rewrite mulmx0 mul0mx /row_full mxrank0 eq_sym -lt0n.
Qed.

Lemma norm_definite n k (X : M n k) (W : M n n) :
  definite W -> \tr (adjoint X *m W *m X) <= 0 -> X = 0.
Proof.
move=> w; have := definite_full w; have [R ->] := gram_factor (definiteW w).
move=> /full_factor full; rewrite mulmxA -adjointM -mulmxA -/(norm2 _) => h.
by apply: (full_cancel full); apply/eqP; rewrite -norm2_eq0 eq_le h norm2_ge0.
Qed.

Lemma cauchy_schwarz m n (X Y : M m n) (a b : C) :
  0 <= a -> 0 <= b -> a * a = norm2 X -> b * b = norm2 Y ->
  2%:R^-1 * \tr (adjoint X *m Y + adjoint Y *m X) <= a * b.
Proof.
move=> a0 b0 aa bb; have [/eqP ab|ab] := eqVneq (a * b) 0.
  rewrite (eqP ab); have /orP [] : (X == 0) || (Y == 0).
  - by rewrite -!norm2_eq0 -aa -bb !mulf_eq0 !orbb -mulf_eq0.
  - by move/eqP->; rewrite adjoint0 mul0mx mulmx0 addr0 mxtrace0 mulr0.
  by move/eqP->; rewrite adjoint0 mul0mx mulmx0 addr0 mxtrace0 mulr0.
have p : 0 < a * b by rewrite lt0r ab mulr_ge0.
have := norm2_ge0 (b *: X - a *: Y).
rewrite /norm2 adjointD adjointN !adjointZ !geC0_conj // mulmxBl !mulmxBr.
rewrite -!scalemxAl -!scalemxAr !scalerA opprB addrACA -opprD raddfB /= !mxtraceD !mxtraceZ.
rewrite -!/(norm2 _) -aa -bb subr_ge0 (mulrACA b) (mulrACA a a) (mulrC b a).
rewrite -mulrDr -(mulrDr (a * b) (a * b)).
by rewrite ler_pmul2l // ler_pdivr_mull ?ltr0n // mulr_natl mulr2n.
Qed.

Lemma simultaneous n (X Y : M n n) : definite X -> adjoint Y = Y -> exists (U : M n n) (d : M 1 n),
  [/\ U \in unitmx, real_mx d, real_mx X -> real_mx Y -> real_mx U
    & forall a b, a *: X + b *: Y = adjoint U *m diag_mx (\row_i (a + b * d 0 i)) *m U].
Proof.
move=> x y; have [[r _] RR] := sqrtmxP (definiteW x); have := @real_root _ _ X.
move: (sqrtmx X) r RR => R r RR rR.
have u : R \in unitmx by rewrite -row_full_unit (@full_factor _ _ _ _ R) // RR definite_full.
have [V [d [VV YV rd rV]]] := spectral (hermitianM (invmx R) y).
exists (adjoint V *m R), d; split=> // [|rX rY|a b].
- by rewrite unitmx_mul u (mulmx1_unit VV).1.
- have ri := real_inverse (rR rX); apply: real_mul (rR rX); apply/real_adjoint/rV.
  exact: real_mul (real_mul (real_adjoint ri) rY) ri.
have -> : diag_mx (\row_i (a + b * d 0 i)) = a *: 1%:M + b *: diag_mx d.
  by apply/matrixP => i j; rewrite !mxE mulrnDl !mulrnAr mulr1.
rewrite mulmxDr mulmxDl -!scalemxAr -!scalemxAl adjointM; congr (_ *: _ + _ *: _).
  by rewrite mulmx1 adjointK mulmxA -(mulmxA _ V) (mulmx1C VV) mulmx1 r.
rewrite mulmxA -2!(mulmxA (adjoint R)) -(from_diagonal VV YV) !mulmxA -adjointM.
by rewrite mulmxKV // mulVmx // adjoint1 mul1mx.
Qed.

Lemma definite_diag n (d : M 1 n) : (forall i, 0 < d 0 i) -> definite (diag_mx d).
Proof.
move=> p; apply: strengthen; first by apply: semidefinite_diag => i; apply: ltW.
by rewrite row_full_unit unitmxE det_diag unitfE lt0r_neq0 // prodr_gt0.
Qed.

Lemma openness n (X Y : M n n) : definite X -> adjoint Y = Y ->
  exists2 t : C, 0 < t & definite (X - t *: Y).
Proof.
move=> x y; have [U [d [u rd _ e]]] := simultaneous x y.
pose s := 1 + \sum_i `|d 0 i|; have s0 : 0 < s by rewrite ltr_paddr ?ltr01 ?sumr_ge0.
exists s^-1; first by rewrite invr_gt0.
rewrite -[X]scale1r -scaleNr e; apply: definiteM; last by rewrite row_full_unit.
apply: definite_diag => i; rewrite mxE mulNr subr_gt0 ltr_pdivr_mull // mulr1.
apply: le_lt_trans (real_ler_norm (real_entry _ _ rd)) _.
by rewrite /s ltr_spaddl ?ltr01 // (bigD1 i) //= ler_addl sumr_ge0.
Qed.

Lemma continuity n k (X Y : M n n) (x : M n k) :
  (0 < k)%N -> definite X -> adjoint Y = Y -> definite (- (adjoint x *m Y *m x)) ->
  exists (t : C) (v : M n 1), let Z := t *: X + (1 - t) *: Y in
  [/\ 0 < t /\ 0 < 1 - t, semidefinite Z, Z *m v = 0, adjoint v *m v = 1%:M
    & real_mx X -> real_mx Y -> real_mx v].
Proof.
move=> k0 p y [_ /(_ _ (delta_nonzero C (Ordinal k0)))].
rewrite quadraticN quadraticM oppr_gt0 => negative.
have [U [d [u rd rU e]]] := simultaneous p y; have real i := real_entry 0 i rd.
have /existsP [i0 d0] : [exists i, d 0 i < 0].
  apply: contraT; rewrite negb_exists => /forallP h.
  have [_ q] : semidefinite (0 *: X + 1 *: Y).
    rewrite e; apply/semidefiniteM/semidefinite_diag => i.
    by rewrite mxE add0r mul1r real_leNgt ?real0.
  move: q; rewrite scale0r add0r scale1r => q.
  by rewrite -(ltxx (0 : C)) (le_lt_trans (q _) negative).
have [j _ least] := @real_arg_minP _ _ i0 xpredT (d 0) isT (fun i _ => real i).
have dj : d 0 j < 0 by apply: le_lt_trans d0; apply: least.
have s0 : 0 < 1 - d 0 j by rewrite subr_gt0 (lt_trans dj) ?ltr01.
pose s := (1 - d 0 j)^-1; pose t := s * - d 0 j.
have ts : 1 - t = s by rewrite -{1}(mulVf (lt0r_neq0 s0)) -mulrBr addrK mulr1.
pose w := invmx U *m (delta_mx j 0 : M n 1).
have [|c c0 unit] := @unit_multiple _ _ w.
  by apply: full_nonzero (delta_nonzero _ _); rewrite row_full_unit unitmx_inv.
exists t, (c *: w); rewrite /= ts e; split=> //.
- by rewrite mulr_gt0 ?oppr_gt0 ?invr_gt0.
- apply/semidefiniteM/semidefinite_diag => i.
  by rewrite mxE -mulrDr addrC pmulr_rge0 ?invr_gt0 // subr_ge0 least.
- rewrite -[LHS]scalemxAr -[_ *m w]mulmxA /w mulKVmx // -mulmxA.
  rewrite [diag_mx _ *m _](_ : _ = 0) ?mulmx0 ?scaler0 //.
  apply/colP => i; rewrite mul_diag_mx !mxE; case: eqP => [->|_]; last by rewrite mulr0.
  by rewrite -mulrDr addNr mulr0 mul0r.
move=> rX rY; apply: real_scale c0 (real_mul (real_inverse (rU rX rY)) _).
exact: map_delta_mx.
Qed.

(* X is a definite matrix up to terms with a factor K, which a square absorbs. *)
Lemma finsler n k (X : M n n) (K : M k n) : definite_on_kernel X K ->
  exists2 w : C, 0 < w & definite (X + w *: (adjoint K *m K)).
Proof.
move=> [x p]; pose G := pinvmx K; pose Q := 1%:M - G *m K.
have KQ : K *m Q = 0 by rewrite mulmxBr mulmx1 mulmxA mulmxKpV // subrr.
pose A := adjoint Q *m X *m Q + adjoint K *m K.
have a : definite A.
  split=> [|v v0]; first by rewrite adjointD hermitianM // adjointM adjointK.
  rewrite quadraticD quadraticM quadratic_gram.
  have KQv : K *m (Q *m v) = 0 by rewrite mulmxA KQ mul0mx.
  have [e|/(p _ KQv) h] := eqVneq (Q *m v) 0; last by rewrite ltr_paddr ?norm2_ge0.
  rewrite e quadratic_null ?mulmx0 // add0r norm2_gt0; apply: contra_neq v0 => Kv.
  by rewrite -e mulmxBl mul1mx -mulmxA Kv mulmx0 subr0.
have [Y XA] : exists Y : M k n, X = A + (adjoint Y *m K + adjoint K *m Y).
  have [Y1 [Y2 e]] : exists Y1 Y2, X - A = Y1 *m K + adjoint K *m Y2.
    exists (adjoint Q *m X *m G), (adjoint G *m X - K).
    rewrite mulmxBr opprD !addrA; congr (_ - _).
    rewrite {2}/Q mulmxBr mulmx1 opprB addrCA !mulmxA; congr (_ + _).
    by rewrite adjointD adjointN adjoint1 mulmxBl mul1mx opprB addrC subrK adjointM.
  have e' : X - A = adjoint Y2 *m K + adjoint K *m adjoint Y1.
    by rewrite -x -a.1 -adjointN -adjointD e adjointD !adjointM adjointK addrC.
  exists (2%:R^-1 *: (adjoint Y1 + Y2)).
  rewrite adjointZ geC0_conj ?invr_ge0 ?ler0n // -scalemxAl -scalemxAr -scalerDr.
  rewrite adjointD adjointK mulmxDl mulmxDr (addrC _ (_ *m Y2)) addrACA -e -e'.
  by rewrite -mulr2n -scaler_nat scalerA mulVf ?pnatr_eq0 // scale1r addrC subrK.
have [t t0 q] := openness a (semidefinite_gram Y).1.
have w0 : 0 < t^-1 by rewrite invr_gt0.
exists t^-1 => //.
have := definiteD q (semidefiniteZ (ltW w0) (semidefinite_gram (t *: Y + K))); congr definite.
rewrite adjointD adjointZ (geC0_conj (ltW t0)) mulmxDl !mulmxDr -!scalemxAl -!scalemxAr.
rewrite !scalerDr !(scalerK (lt0r_neq0 t0)) XA; move: (A) => B.
by rewrite !addrA subrK.
Qed.

Lemma count_positive n k (d : M 1 n) (W : M n k) : real_mx d ->
  definite (adjoint W *m diag_mx d *m W) -> (k <= #|[pred i | (0 < d 0 i)%R]|)%N.
Proof.
move=> rd [_ p]; set S := [pred i | _].
suff /eqP <- : row_full (rowsub (enum_val : 'I_#|S| -> _) W) by apply: rank_leq_row.
apply: fullP => v; rewrite mul_rowsub_mx => /matrixP e; apply/eqP; apply: contraT => /p.
rewrite quadraticM quadratic_diag => /lt_geF <-; rewrite -oppr_ge0 -sumrN.
move: (W *m v) e => u e; apply: sumr_ge0 => i _; rewrite oppr_ge0.
have [h|h] := boolP (i \in S).
  by have := e (enum_rank_in h i) 0; rewrite !mxE enum_rankK_in // => ->;
    rewrite normr0 expr0n mulr0.
by rewrite mulr_le0_ge0 ?exprn_ge0 // real_leNgt ?real0 ?real_entry.
Qed.

Lemma count_zero n k (d : M 1 n) (W : M n k) :
  row_full W -> diag_mx d *m W = 0 -> (k <= #|[pred i | (d 0 i == 0)%R]|)%N.
Proof.
move=> full null; set S := [pred i | _].
suff /eqP <- : row_full (rowsub (enum_val : 'I_#|S| -> _) W) by apply: rank_leq_row.
apply: fullP => v; rewrite mul_rowsub_mx => /matrixP e; apply: (full_cancel full).
have /matrixP : diag_mx d *m (W *m v) = 0 by rewrite mulmxA null mul0mx.
move: (W *m v) e => u e z; apply/colP => i; rewrite mxE; have [h|h] := boolP (i \in S).
  by have := e (enum_rank_in h i) 0; rewrite !mxE enum_rankK_in.
by have /eqP := z i 0; rewrite mul_diag_mx !mxE mulf_eq0 [_ == 0](negPf h) => /eqP.
Qed.

(* X is positive, negative and zero on subspaces of these dimensions, which fill the space. *)
Inductive signs n (X : M n n) p q z : Prop :=
  Signs (P : M n p) (N : M n q) (Z : M n z) of n = (p + q + z)%N & adjoint X = X
  & definite (adjoint P *m X *m P) & definite (- (adjoint N *m X *m N))
  & row_full Z & X *m Z = 0.

Lemma real_eigenvalues n (X V : M n n) d :
  adjoint X = X -> adjoint V *m V = 1%:M -> X *m V = V *m diag_mx d -> real_mx d.
Proof.
move=> /(hermitianM V) + VV XV; rewrite (to_diagonal VV XV) adjoint_diag => /matrixP e.
by apply/rowP => i; have := e i i; rewrite !mxE eqxx.
Qed.

Lemma count_signs n p q z (X V : M n n) d :
  signs X p q z -> adjoint V *m V = 1%:M -> X *m V = V *m diag_mx d ->
  [/\ #|[pred i | 0 < d 0 i]| = p, #|[pred i | d 0 i < 0]| = q & #|[pred i | d 0 i == 0]| = z].
Proof.
move=> [P N Z order x dP dN full null] VV XV; have rd := real_eigenvalues x VV XV.
have through k (S : M n k) :
    adjoint (adjoint V *m S) *m diag_mx d *m (adjoint V *m S) = adjoint S *m X *m S.
  by rewrite [in RHS](from_diagonal VV XV) adjointM !mulmxA.
have positive : (p <= #|[pred i | (0 < d 0 i)%R]|)%N.
  by apply: (@count_positive _ _ _ (adjoint V *m P)) => //; rewrite through.
have negative : (q <= #|[pred i | (d 0 i < 0)%R]|)%N.
  rewrite (@eq_card _ _ [pred i | 0 < (- d) 0 i]) => [|i]; last by rewrite !inE mxE oppr_gt0.
  apply: (@count_positive _ _ _ (adjoint V *m N)); first by rewrite /real_mx conj_mxN rd.
  by rewrite linearN /= mulmxN mulNmx through.
have zero : (z <= #|[pred i | (d 0 i == 0)%R]|)%N.
  apply: (@count_zero _ _ _ (adjoint V *m Z)).
    by apply: full_mul full; rewrite row_full_unit (mulmx1_unit VV).1.
  rewrite -(to_diagonal VV XV) -!mulmxA (mulmxA V) (mulmx1C VV) mul1mx.
  by rewrite null mulmx0.
have : (#|[pred i | (0 < d 0 i)%R]| + #|[pred i | (d 0 i < 0)%R]|
        + #|[pred i | (d 0 i == 0)%R]| = n)%N.
  rewrite -[RHS]card_ord -!sum1_card !(big_mkcond (fun i => i \in _)) -!big_split /=.
  by apply: eq_bigr => i _; rewrite !inE; case: (real_ltgt0P (real_entry 0 i rd)).
move: positive negative zero; set a := #|_|; set b := #|_|; set c := #|_| => *.
by split=> //; lia.
Qed.

Lemma signs_inertia n p q z (X : M n n) : signs X p q z -> inertia X p q z.
Proof.
move=> s; have x : adjoint X = X by case: s.
split=> //; have [V [d [VV XV _ _]]] := spectral x.
by exists V, d; have [] := count_signs s VV XV.
Qed.

Lemma sylvester n p q (X : M n n) (T : M n (p + q)) (P : M p p) (N : M q q) :
  row_full T -> row_full T^T -> definite P -> definite N ->
  adjoint T *m X *m T = block_mx P 0 0 (- N) -> inertia X p q 0.
Proof.
move=> t t' dP dN e; have order : n = (p + q)%N by rewrite -(eqP t) -mxrank_tr (eqP t').
have x : adjoint X = X.
  have [L /(congr1 trmx)] := row_fullP t'; rewrite trmx_mul trmxK trmx1 => TL.
  have -> : X = adjoint L^T *m (adjoint T *m X *m T) *m L^T.
    by rewrite !mulmxA -adjointM -mulmxA TL adjoint1 mul1mx mulmx1.
  apply: hermitianM; rewrite e /adjoint /conj_mx map_block_mx tr_block_mx.
  by rewrite -!/(conj_mx _) -!/(adjoint _) !adjoint0 adjointN dP.1 dN.1.
move: e; rewrite -[T]hsubmxK adjoint_row mul_col_mx mul_col_row => /eq_block_mx [eP _ _ eN].
apply: signs_inertia (@Signs _ _ _ _ _ (lsubmx T) (rsubmx T) 0 _ _ _ _ _ _);
  by rewrite ?addn0 ?mulmx0 ?eP ?eN ?opprK // /row_full mxrank0.
Qed.

End Textbook.
