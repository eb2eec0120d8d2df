<?xml version="1.0" encoding="EUC-KR"?><일기 xmlns="urn:diary">등대를 보았다</일기>
