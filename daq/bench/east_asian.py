"""Tells Shift-JIS, GBK and CP949 apart. The same bytes are often valid in all three, so it goes by what is common."""

from contextlib import suppress

_SIGNS = "℃℉°±μΩ、。，．・·：；（）［］「」【】％／－～ー　"
_COMMON = {
    "cp932": "日時刻間分秒年月付"
    "温湿度圧力電流抵抗測定値単位名称番号品室内外気水油槽炉恒熱対計器機装置基準標校正試験検査"
    "記録開始終了周期最大小高低平均上下限警報設入出口中央左右前後表面冷蔵凍庫乾燥担当者作業所場会社株式工製造型種類"
    "状態常異結果備考条件環境点第一二三本体部用管理研究田山川藤佐木東京",
    "gbk": "的一是不了在有中大为上个国以要时来用生到作地于出分对成会可主发年动同工能下过子产种面而方后多定行学法所得经"
    "十三之进等部度家电力里如水化高自二理起小物现实加量都两体制机当使点从业本性应开合还因由其些前外天四日平形相全表间"
    "样与关各重新线内数正心反明原比或质气第向道命变条只没结解问建月公无系情最代已通并提直程果料员位入常文总次品式设及"
    "管特件长求基资边流路级图接知较组计手期根运指区强放被干必先回任取据处给色门保北造百规热口东器压金增济阶油术交联认"
    "证低温湿测试验检校准标值单名称序号编记录传感探头仪炉箱槽恒室环境冰冷冻藏库烘烤偶阻铂摄氏秒钟状态备注报警限均左右"
    "顶底参考型厂司所院研究采集始束隔操人王李张刘陈杨黄赵周吴",
    "cp949": "가각간감값강같개거건검것게격결경계고공과관교구국균그근글금기김나날남내냉너널년노는니다단담당대더데도동되"
    "된두드등디따라래랙량러런레력로록료류르른를름리림마만말매머메면명모목무문물미바박반발방배버번법변보복본부분비사산"
    "상생서석선설성세센소속수순스습시식신실심아안압야약양어업없에여역연열영오온와완외요용우운원월위유율으은을음의이인"
    "일입있자작장재저적전점정제조종좌주준중지진짜차참창채챔처체초최출측치카코크타태터토통트티파판퍼편평포표품프피하학"
    "한함합항해행험현형호화확환회효후히",
}
_EVERYDAY = {
    "cp932": ((b"\x88\x9f", b"\x98\x72"), (b"\x82\x4f", b"\x82\x9a")),
    "gbk": ((b"\xb0\xa1", b"\xd7\xf9"), (b"\xa3\xa1", b"\xa3\xfe")),
    "cp949": ((b"\xb0\xa1", b"\xc8\xfe"),),
}
"""Where each standard keeps its everyday characters."""


def likeliest(data: bytes) -> tuple[str, float, str]:
    """The encoding, how usual its text is from 0 to 1, and that text. `data` is whole lines."""
    found = [("", 0.0, "")]
    for encoding in _COMMON:
        with suppress(UnicodeError):
            text = data.decode(encoding)
            wide = [letter for letter in text if not letter.isascii()]
            if len(wide) > 1 or wide == ["℃"]:
                found.append((encoding, sum(_weight(letter, encoding) for letter in wide) / len(wide), text))
    return max(found, key=lambda one: one[1])


def _weight(letter: str, encoding: str) -> float:
    if letter in _SIGNS or letter in _COMMON[encoding] or (encoding == "cp932" and "ぁ" <= letter <= "ヶ"):
        return 1.0
    code = letter.encode(encoding)
    if len(code) == 1:  # half-width kana, which is also what any other code page's letters turn into
        return 0.3
    is_everyday = any(low <= code <= high for low, high in _EVERYDAY[encoding])
    return 0.5 if is_everyday and (encoding == "cp932" or code[1] > 0xA0) else 0.0
